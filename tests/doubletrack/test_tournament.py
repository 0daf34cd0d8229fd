"""Tournaments from Python: any kind of strategy, any rivals, and groups."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from doubletrack import GroupStrategy, InputError, Strategy, generate, run, tournament

SMALL = {"markets": 3, "max_value": 12}


class Scaled(Strategy):
    def __init__(self, factor=0.5):
        self.factor = factor

    def report(self, seat):
        return seat.values.scaled(self.factor)


class Pact(GroupStrategy):
    """The member who comes first in the alphabet bids, and the others stay out."""

    def report(self, seat):
        return seat.values.scaled(1 if seat.name < min(self.partners) else 0)


class Crash(Strategy):
    def report(self, seat):
        raise KeyError("oops")


def numbers(rows):
    return [[value for key, value in row.items() if key != "strategy"] for row in rows]


def test_a_name_a_class_and_an_instance_are_the_same_strategy():
    found = tournament(["shade:0.5", Scaled, Scaled(np.float32(0.5)), "shade:0.5"], "idt", **SMALL)
    names = [row["strategy"] for row in found.summary]
    assert names == ["shade:0.5", "Scaled", "Scaled(factor=0.5)"]
    assert numbers(found.runs[::3]) == numbers(found.runs[1::3]) == numbers(found.runs[2::3])
    assert any(row["gain"] for row in found.runs)
    assert tournament({"$x^": Scaled}, "idt", **SMALL).summary[0]["strategy"] == "$x^"


def test_python_and_the_command_agree(cli):
    words = "--strategy shade ring --rival inflate sincere --markets 3 --max-value 12 --workers 1"
    rows = json.loads(cli("tournament", *words.split(), "--json", "--out", "t")[1])
    found = tournament(["shade", "ring"], rivals=["inflate", "sincere"], **SMALL)
    assert rows == [row | {"unit": 1} for row in found.summary]
    other_rivals = words.replace("inflate", "shade").split()
    assert "other settings" in cli("tournament", *other_rivals, "--out", "t")[2]


OUT = "shade:0"


@pytest.mark.parametrize(
    ("strategy", "options", "liars", "rivals"),
    [
        (Scaled, {"rivals": "shade"}, {"A": "shade:0.5"}, dict.fromkeys("BCD", "shade")),
        (
            "inflate:3",
            {"rivals": [Scaled, "sincere"]},
            {"A": "inflate:3"},
            dict.fromkeys("BD", "shade:0.5"),
        ),
        ("shade", {"seats": 3}, dict.fromkeys("ABC", "shade"), {}),
        (Pact, {}, {"A": "sincere", "B": OUT}, {}),
        (Pact, {"seats": 3}, {"A": "sincere", "B": OUT, "C": OUT}, {}),
        (Pact, {"rivals": Pact}, {"A": "sincere", "B": OUT}, {"D": OUT}),
    ],
)
def test_a_run_is_paired_with_sincere_bids_against_the_same_rivals(
    strategy, options, liars, rivals
):
    runs = tournament(strategy, "idt", **options, **SMALL).runs
    for row in runs:
        market = generate(f"0/{row['market']}", max_value=12)
        lying, sincere = run(market, "idt", liars | rivals), run(market, "idt", rivals)
        change = {name: lying.payoffs[name] - sincere.payoffs[name] for name in "ABCD"}
        assert row["gain"] == sum(change[name] for name in liars)
        assert row["harm"] == -sum(change[name] for name in change if name not in liars)
        assert row["revenue"] == sum(lying.payments.values())
    assert any(row["gain"] for row in runs)


def test_a_lone_member_of_a_cartel_favours_nobody():
    alone = tournament("shade", "spdt", rivals=["cartel", "sincere", "sincere"], **SMALL)
    assert alone.runs == tournament("shade", "spdt", **SMALL).runs


def test_no_run_sees_what_an_instance_remembers_from_another():
    class Tiring(Strategy):
        def __init__(self):
            self.seen = []

        def report(self, seat):
            self.seen.append(seat)
            return seat.values.scaled(1 / len(self.seen))

    with ThreadPoolExecutor(2) as pool:
        found = tournament(Tiring(), "idt", rivals=Tiring(), executor=pool, markets=6)
    assert found.runs == tournament({"Tiring": "sincere"}, "idt", markets=6).runs


@pytest.mark.parametrize(
    ("strategy", "rivals", "seat"), [(Crash, (), "A"), ("shade", ["sincere", Crash], "C")]
)
def test_a_failed_run_is_a_warning_and_has_no_figures(strategy, rivals, seat):
    who = "shade or a rival" if rivals else "Crash"
    with pytest.warns(UserWarning, match=f"{who} failed in 3 runs.*Crash in seat {seat}.*oops"):
        found = tournament(strategy, "idt", rivals=rivals, **SMALL)
    assert {row["gain"] for row in found.runs + found.summary} == {None}
    assert found.figure().axes[0].get_yticklabels()[0].get_text().endswith("3 of 3 runs failed")


class Needy(Strategy):
    def __init__(self, lock):
        self.lock = lock


@pytest.mark.parametrize(
    ("strategies", "options", "message"),
    [
        ("shadee", {}, "did you mean 'shade'"),
        ([], {}, "no strategies"),
        ([len], {}, "a strategy is a name"),
        (Needy, {}, "made with no arguments"),
        (Needy(threading.Lock()), {}, "could not be copied"),
        ([Needy([1]), Needy([2])], {}, "both called 'Needy'"),
        ("shade", {"mechanisms": "sdpt"}, "did you mean 'spdt'"),
        ("shade", {"mechanisms": []}, "no mechanisms"),
        ("shade", {"mechanisms": "clinch"}, "one item"),
        ("shade", {"markets": 0}, "markets"),
        ("shade", {"audit": "on"}, "audit"),
        ("shade", {"bidder": 3}, "did you mean 'bidders'"),
        ("shade", {"mechanism": "idt"}, "did you mean 'mechanisms'"),
        ("shade", {"workers": 2}, "give an executor"),
        ("shade", {"seats": 5}, "bidders is only 4"),
        ("ring", {"rivals": ["shade"] * 3}, "leaves 2 for rivals, not 3"),
        ("shade", {"rivals": "shills"}, "cannot be a rival"),
        ("shade", {"rivals": {"B": "shade"}}, "in turn, so give a list"),
        ("shade", {"mechanisms": {"mine": "idt"}}, "not a dict"),
        ("shade", {"executor": 2}, "Executor"),
    ],
)
def test_bad_arguments_are_named(strategies, options, message):
    with pytest.raises(InputError, match=message):
        tournament(strategies, **options)
