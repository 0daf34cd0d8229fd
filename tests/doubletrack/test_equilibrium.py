"""Payoff tables over drawn markets and their equilibria, from Python and as a command."""

import base64
import csv
import html
import json
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import mean

import pytest

from doubletrack import InputError, Strategy, StrategyError, equilibrium, generate, run
from doubletrack.research import payoff_table

DRAW = {"bidders": 3, "items": 2, "max_value": 20}
WORDS = ("--bidders", 3, "--items", 2, "--max-value", 20, "--workers", 1)
PAIR = ["sincere", "shade:0.7"]


def parts(found):
    return found.equilibria, found.shares, found.table


@pytest.mark.parametrize(("bidders", "names"), [(2, [*PAIR, "inflate"]), (3, PAIR)])
def test_the_table_is_the_mean_over_every_seating(bidders, names):
    """Where the rivals all play alike, their order cannot matter, and so the means are exact."""
    draw = DRAW | {"bidders": bidders}
    found = equilibrium(names, "clock", markets=3, **draw)
    markets, cells = [generate(f"0/{n}", **draw) for n in range(3)], {}
    for market, lineup in product(markets, product(names, repeat=bidders)):
        seats = dict(zip(market.bidders, lineup, strict=True))
        for seat, payoff in run(market, "clock", seats).payoffs.items():
            rivals = [each for other, each in seats.items() if other != seat]
            cells.setdefault((seats[seat], *map(rivals.count, names)), []).append(payoff)
    assert len(found.table) == len(cells)
    for row in found.table:
        counts = [row[f"against {name}"] for name in names]
        if max(counts) == bidders - 1:
            assert row["payoff"] == pytest.approx(mean(cells[row["strategy"], *counts]), abs=1e-6)


def test_no_strategy_is_kept_to_some_seats():
    seen = []

    class Spy(Strategy):
        def report(self, seat):
            seen.append(seat.name)
            return seat.values

    equilibrium([Spy, "sincere"], "idt", markets=8, bidders=6, items=1, max_value=4)
    assert max(map(seen.count, "ABCDEF")) < 1.6 * min(map(seen.count, "ABCDEF"))


def test_efficiency_and_revenue_are_those_of_seats_that_draw_from_the_mix():
    names, draw = ["shade:0.7", "shade:0.2"], DRAW | {"bidders": 2, "items": 1, "kind": "additive"}
    *pure, found = equilibrium(names, "pay-as-bid", markets=8, **draw).equilibria
    assert [each["stability"] for each in (*pure, found)] == ["stable", "stable", "unstable"]
    assert 0 < found["mix"][names[0]] < 1
    revenue = efficiency = 0
    for number, (a, b) in product(range(8), product(names, repeat=2)):
        market, chance = generate(f"0/{number}", **draw), found["mix"][a] * found["mix"][b] / 8
        outcome = run(market, "pay-as-bid", {"A": a, "B": b})
        revenue += chance * sum(outcome.payments.values())
        efficiency += chance * outcome.welfare / run(market, "idt").welfare
    assert (found["revenue"], found["efficiency"]) == pytest.approx((revenue, efficiency), abs=1e-5)
    assert found["revenue_low"] < revenue < found["revenue_high"]
    assert found["regret"] == 0 < found["regret_high"]


def test_under_spdt_sincerity_has_no_regret_in_any_resample_and_ties_with_spite():
    found = equilibrium([*PAIR, "spite"], markets=6, bidders=2, items=2, max_value=9).equilibria
    mixes = [(*each["mix"].values(), each["continuum"]) for each in found]
    assert mixes == [(0.5, 0, 0.5, True), (1, 0, 0, False), (0, 0, 1, False)]
    sincere, spite = found[1:]
    assert (sincere["regret_high"], sincere["recurs"], sincere["efficiency"]) == (0, 1, 1)
    assert spite["revenue"] > sincere["revenue"]


def test_neither_the_executor_nor_the_order_of_the_strategies_matters():
    names, options = [*PAIR, "inflate"], DRAW | {"markets": 7, "bidders": 2}
    with ThreadPoolExecutor(3) as pool:
        threads = equilibrium(names, "idt", executor=pool, **options)
    assert parts(threads) == parts(equilibrium(names, "idt", **options))
    backwards = equilibrium(names[::-1], "idt", **options).table
    assert all(row in backwards for row in threads.table if row["regret"])


class Crash(Strategy):
    def report(self, seat):
        raise KeyError("oops")


class Sleep(Strategy):
    def report(self, seat):
        time.sleep(5)


@pytest.mark.parametrize(("bot", "why"), [(Crash, "oops"), (Sleep, "no answer within")])
def test_a_bot_that_always_fails_or_hangs_is_dropped_and_leaves_no_trace(bot, why):
    options = DRAW | {"markets": 2, "bidders": 2, "hang_seconds": 0.2}
    with pytest.warns(UserWarning, match=f"{bot.__name__} is dropped; market 0: .*{why}"):
        found = equilibrium([PAIR[0], bot, PAIR[1]], "spdt", **options)
    assert (found.dropped, parts(found)) == (
        [bot.__name__],
        parts(equilibrium(PAIR, "spdt", **options)),
    )


def test_a_market_in_which_a_bot_fails_is_left_out_for_everyone():
    last = generate("0/2", **DRAW).values["B"].spec

    class Rare(Strategy):
        def report(self, seat):
            assert seat.values.spec != last
            return seat.values.scaled(0.5)

    with pytest.warns(UserWarning, match="Rare failed in 1 of the markets.*market 2.*seat B"):
        found = equilibrium([Rare, "sincere"], "spdt", markets=3, **DRAW)
    assert parts(found) == parts(equilibrium([Rare, "sincere"], "spdt", markets=2, **DRAW))


def test_with_no_bot_left_it_is_an_error():
    with pytest.raises(StrategyError, match="every strategy failed"):
        equilibrium({"a": Crash, "b": Crash}, markets=1, **DRAW)


@pytest.mark.parametrize(
    ("strategies", "options", "message"),
    [
        (["shade", "shade"], {}, "two or more different"),
        ([f"shade:0.{n}" for n in range(11)], {}, "the limit is 10"),
        ([*PAIR, "inflate"], {"bidders": 50}, "191,250 auctions on each market"),
        (PAIR, {"markets": 10**6}, "at most 625,000 markets"),
        (["sincere", "shills"], {}, "adds seats"),
        (PAIR, {"mechanism": ["idt", "spdt"]}, "one mechanism at a time"),
    ],
)
def test_a_table_that_cannot_be_filled_is_refused(strategies, options, message):
    with pytest.raises(InputError, match=message):
        equilibrium(strategies, **options)


def test_the_command_gives_what_python_does_and_saves_it(cli):
    names = [*PAIR, "inflate", "shade"]
    words = ["equilibrium", "--strategy", *names, "--mechanism", "spdt", "--markets", 1, *WORDS]
    printed = json.loads(cli(*words, "--json", "--out", "e")[1])
    assert printed["equilibria"] == equilibrium(names, "spdt", markets=1, **DRAW).equilibria
    assert {each["regret_high"] for each in printed["equilibria"]} == {None}
    with Path("e/equilibria.csv").open() as file:
        shares = [float(row["share"]) for row in csv.DictReader(file)]
    assert shares == [row["share"] for row in printed["shares"]]
    assert Path("e/dynamics.png").read_bytes().startswith(b"\x89PNG")
    assert "holds a payoff table;" in cli("tournament", "--out", "e")[2]


def test_an_interrupted_command_resumes_and_plays_again_what_failed(cli, monkeypatch):
    Path("bot.py").write_text(
        "import os, doubletrack\n"
        "class Half(doubletrack.Strategy):\n"
        "    def report(self, seat):\n"
        "        return seat.values.scaled(None if os.path.exists('broken') else 0.5)\n"
    )
    words = ["equilibrium", "--strategy", "sincere", "bot.py", "--mechanism", "spdt", *WORDS]
    real, played, stop_at = payoff_table.sample_markets, [], [6]

    def interrupted(contest, numbers, hung):
        if numbers[0] in stop_at:
            raise KeyboardInterrupt
        played.extend(numbers)
        return real(contest, numbers, hung)

    monkeypatch.setattr(payoff_table, "sample_markets", interrupted)
    Path("broken").touch()
    assert "only sincere is left" in cli(*words, "--markets", 1, "--out", "e")[2]
    Path("broken").unlink()
    assert cli(*words, "--markets", 8, "--out", "e")[0] == 130
    with Path("e/markets.jsonl").open("a") as file:
        file.write('{"market": 6, "pay')
    stop_at.clear()
    resumed = cli(*words, "--markets", 8, "--out", "e")
    assert played == [0, *range(8)]
    Path("e").rename("was")
    assert resumed == cli(*words, "--markets", 8, "--out", "e")
    assert "stable" in resumed[1]


@pytest.mark.parametrize("count", [2, 3])
def test_it_draws_itself_in_a_notebook_with_names_as_text(count):
    names = dict(list({"<b>": "sincere", "$x^{$": "shade", "_low": "shade:0.2"}.items())[:count])
    found = equilibrium(names, "spdt", markets=6, bidders=2, items=1, max_value=9)
    page = found._repr_html_()
    assert "100% &lt;b&gt;" in page
    drawn = base64.b64decode(page.partition("base64,")[2].removesuffix('">')).decode()
    assert all(html.escape(name) in drawn for name in names)
