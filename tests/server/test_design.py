"""Experiment files, matching, values and money."""

import itertools
from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from doubletrack import InputError, Market
from server.design.doubts import doubts
from server.design.loading import load_design
from server.design.matching import groupings
from server.session import entries
from server.session.money import payment
from server.session.state import Session
from tests.support.live import experiment_file, experiment_setup

TWO = [{"name": "one"}, {"name": "two", "mechanism": "idt"}]


def schedule(folder, people=None, seed=1, **keys):
    design = load_design(experiment_file(folder, **keys))
    return design.schedule(
        [f"P{n:02}" for n in range(1, 1 + (people or design.experiment.participants))], seed
    )


def groups(plan):
    return [
        (period, group)
        for matching_group in plan.matching_groups
        for period in matching_group.periods
        for group in period.groups
    ]


@pytest.mark.parametrize(
    ("people", "size", "periods"),
    [(24, 4, 5), (16, 4, 5), (24, 2, 23), (9, 3, 4), (20, 4, 5), (24, 3, 8)],
)
def test_perfect_strangers_never_meet_twice(people, size, periods):
    design = groupings("perfect-stranger", people, [size] * periods, Random(0))
    assert len(design) == periods
    assert all(sorted(itertools.chain(*period)) == list(range(people)) for period in design)
    pairs = Counter(
        frozenset(p) for period in design for g in period for p in itertools.combinations(g, 2)
    )
    assert set(pairs.values()) == {1}


def test_partners_stay_and_strangers_change_only_within_their_matching_group(tmp_path):
    def memberships(**keys):
        plan = schedule(tmp_path, participants=8, paid_periods=6, **keys)
        for matching_group in plan.matching_groups:
            assert all(
                set(g.people.values()) <= set(matching_group.members)
                for p in matching_group.periods
                for g in p.groups
            )
        return {frozenset(group.people.values()) for _, group in groups(plan)}, len(
            plan.matching_groups
        )

    partners, strangers = memberships(), memberships(matching="stranger", matching_group_size=4)
    assert (len(partners[0]), partners[1]) == (4, 4)
    assert len(strangers[0]) > 4
    assert strangers[1] == 2


@pytest.mark.parametrize("design", ["within", "between"])
@pytest.mark.parametrize("same", [True, False])
def test_treatments_share_their_draws_on_request(tmp_path, design, same):
    plan = schedule(
        tmp_path,
        design=design,
        treatments=TWO,
        paid_periods=2,
        values={"same_across_treatments": same},
    )
    drawn = [
        {group.market.to_json() for period, group in groups(plan) if period.treatment == n}
        for n in (0, 1)
    ]
    assert len(drawn[0]) >= 2
    assert drawn[0] == drawn[1] if same else not drawn[0] & drawn[1]
    assert {Market(group.market).max_price for _, group in groups(plan)} == {101}


def test_the_order_rotates_and_practice_comes_first(tmp_path):
    plan = schedule(tmp_path, treatments=TWO, rotate_order=True, practice_periods=1)
    orders = [
        [(period.treatment, period.paid) for period in matching_group.periods]
        for matching_group in plan.matching_groups
    ]
    assert orders == [
        [(0, False), (0, True), (1, False), (1, True)],
        [(1, False), (1, True), (0, False), (0, True)],
    ]


@pytest.mark.parametrize("matching", ["partner", "stranger", "perfect-stranger"])
@pytest.mark.parametrize(("short_group", "seats"), [("bot", 24), ("smaller", 23)])
def test_23_of_24_can_start(tmp_path, matching, short_group, seats):
    keys = {"participants": 24, "group_size": 4, "paid_periods": 2, "matching": matching}
    for number in (1, 2):
        plan = schedule(tmp_path, 23, short_group=short_group, **keys)
        played = [group for period, group in groups(plan) if period.number == number]
        assert len({name for group in played for name in group.people.values()}) == 23
        assert sum(len(group.market.bidders) for group in played) == seats


def test_a_treatment_seats_its_bots(tmp_path):
    plan = schedule(tmp_path, group_size=3, treatments=[{"name": "t", "bots": ["shade:0.5"]}])
    assert [Market(group.market).strategies for _, group in groups(plan)] == [
        {"C": "shade:0.5"}
    ] * 2


def test_values_and_instructions_from_files(tmp_path):
    (tmp_path / "v.csv").write_text(
        "period;group;bidder;oak\n;;supply;2\n1;;A;5\n1;;B;3\n1;2;A;9\n1;2;B;1\n"
    )
    (tmp_path / "rules.md").write_text("# Règles", "utf-16")
    keys = {
        "values": {"table": "v.csv", "max_price": 20},
        "treatments": [{"name": "t", "instructions": "rules.md"}],
    }
    markets = [Market(group.market) for _, group in groups(schedule(tmp_path, **keys))]
    assert [(m.values["A"].value((2,)), m.max_price) for m in markets] == [(10, 20), (18, 20)]
    assert (
        load_design(experiment_file(tmp_path, **keys)).experiment.treatments[0].instructions
        == "# Règles"
    )
    with pytest.raises(InputError, match="period 2, group 1: the table has no values"):
        schedule(tmp_path, paid_periods=2, **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"participant": 4}, "did you mean 'participants'"),
        ({"participants": 5}, "do not fill whole matching groups"),
        ({"matching": "strangers"}, "did you mean 'stranger'"),
        (
            {"matching": "perfect-stranger", "paid_periods": 4},
            "impossible: each would meet 4 of only 3",
        ),
        (
            {
                "matching": "perfect-stranger",
                "participants": 12,
                "group_size": 4,
                "paid_periods": 2,
            },
            "impossible: there are fewer groups",
        ),
        (
            {"treatments": [{"name": "t", "mechansim": "idt"}]},
            r"treatments #1 \('t'\).*'mechanism'",
        ),
        ({"treatments": [{"name": "t", "bots": ["shady"]}]}, "did you mean 'shade'"),
        ({"treatments": [{"name": "t", "bots": ["bot.py:Bot"]}]}, "only when the command line"),
        ({"treatments": [{"name": "t", "bots": ["spite:Z"]}]}, "no rival 'Z'"),
        ({"treatments": [{"name": "t", "bots": ["shade"] * 2}]}, "no seat for a person"),
        ({"treatments": [{"name": "t", "instructions": "gone.md"}]}, "gone.md: cannot be read"),
        ({"treatments": [{"name": "t"}, {"name": "T"}]}, "both named"),
        (
            {
                "treatments": [
                    {"name": "t", "quiz": [{"question": "?", "choices": ["a", "b"], "answer": "c"}]}
                ]
            },
            "one of the choices",
        ),
        ({"design": "between", "participants": 2, "treatments": TWO}, "need 2 matching groups"),
        ({"treatments": [{"name": "t", "labelled": False, "reveal": "bids"}]}, "tells which it is"),
        ({"values": {"items": 1_000}, "paid_periods": 200}, "more than 1,000,000 values"),
        ({"values": {"table": "v.csv"}}, "needs 'max_price'"),
        ({"money": {"exchange_rate": -1}}, "money, exchange_rate"),
    ],
)
def test_a_design_is_checked_in_full_before_anyone_joins(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load_design(experiment_file(tmp_path, **keys))


@pytest.mark.parametrize(
    ("money", "payoffs", "total"),
    [
        (
            {"exchange_rate": 0.1, "show_up_fee": 0.2},
            [1, 0],
            "0.30",
        ),  # In floats, 0.30000000000000004.
        ({"exchange_rate": 0.07, "round_to": 0.25, "endowment": 10}, [3, 2], "1.25"),
        (
            {"exchange_rate": 0.07, "round_to": 0.25, "endowment": 10, "rounding": "down"},
            [3, 2],
            "1",
        ),
        ({"exchange_rate": 0.125, "round_to": 0.25, "rounding": "nearest"}, [1, 0], "0.25"),
        ({"show_up_fee": 5}, [-40, 2], "5"),
        ({"show_up_fee": 5, "floor": 2}, [-40, 2], "2"),
        ({"pay": "random"}, [7, 7], "7"),
    ],
)
def test_money_is_exact(tmp_path, money, payoffs, total):
    setup = experiment_setup(tmp_path, money=money, paid_periods=2)
    session = Session(setup.plan)
    session.apply(entries.Started(schedule=setup.schedule(["P01", "P02"], 1)), 0)
    session.people["P01"].payoffs = dict(enumerate(payoffs, 1))
    assert payment(session, session.people["P01"]).total == Decimal(total)


def test_each_paid_period_can_be_the_one_drawn(tmp_path):
    plan = schedule(tmp_path, participants=40, practice_periods=1, paid_periods=3)
    assert {order[0] for order in plan.lottery.values()} == {2, 3, 4}


@pytest.mark.parametrize(("matching", "sizes"), [("stranger", [4, 4, 8]), ("partner", [4] * 4)])
def test_a_short_start_loses_no_treatment(tmp_path, matching, sizes):
    three = [{"name": name} for name in "xyz"]
    keys = {"participants": 24, "group_size": 4, "design": "between", "treatments": three}
    plan = schedule(tmp_path, 16, matching=matching, **keys)
    assert sorted(len(matching_group.members) for matching_group in plan.matching_groups) == sizes
    assert {period.treatment for period, _ in groups(plan)} == {0, 1, 2}


def test_changed_instructions_are_another_design_and_a_short_seed_is_warned_of(tmp_path):
    setups = [
        experiment_setup(tmp_path, treatments=[{"name": "t", "instructions": text}])
        for text in "aab"
    ]
    assert setups[0].plan.fingerprint == setups[1].plan.fingerprint != setups[2].plan.fingerprint
    assert "guesses the seed" in doubts(load_design(experiment_file(tmp_path)))[-1]


@pytest.mark.parametrize(
    ("ties", "rate", "warned"), [("fixed", 1, True), ("random", 1, False), ("fixed", 0, False)]
)
def test_fixed_ties_are_warned_of_when_money_is_at_stake(tmp_path, ties, rate, warned):
    keys = {"treatments": [{"name": "t", "ties": ties}], "money": {"exchange_rate": rate}}
    warnings = doubts(load_design(experiment_file(tmp_path, **keys)))
    assert any("same seat" in each for each in warnings) == warned


@pytest.mark.parametrize(
    ("mechanism", "rule"),
    [
        ("clock", "You pay the final prices"),
        ("clinch", "the price at which you clinched it"),
        ("pay-as-bid", "what your own sheet says"),
        ("uniform", "the highest offer that did not win"),
        ("vcg", "what your taking part costs the others"),
    ],
)
def test_each_mechanism_has_its_own_instructions(tmp_path, mechanism, rule):
    values = {"kind": "additive", "items": 1, "max_supply": 3}
    treatments = [{"name": "one", "mechanism": mechanism}]
    design = load_design(experiment_file(tmp_path, values=values, treatments=treatments))
    (treatment,) = design.experiment.treatments
    assert rule in treatment.instructions
    assert "any one" not in treatment.instructions
