"""Roles, parts that differ, arms, units and booths."""

from collections import Counter, defaultdict
from itertools import combinations

import pytest

from doubletrack import InputError, Market
from server.design.loading import load_design
from tests.server.test_design import groups, schedule
from tests.support.live import experiment_file, experiment_setup

ONE = {"kind": "additive", "items": 1, "max_value": 9}
ROLES = [{"name": "strong", "min_value": 50, "max_value": 60}, {"name": "weak", "count": 2}]
BY_ROLE = {"group_size": 3, "values": ONE, "roles": ROLES}


def roles_held(plan):
    held = defaultdict(list)
    for _, group in groups(plan):
        for seat, person in group.people.items():
            held[person].append(group.roles[seat])
            value = Market(group.market).values[seat].value((1,))
            assert 50 <= value <= 60 if group.roles[seat] == "strong" else value <= 9
    return held


@pytest.mark.parametrize("matching", ["partner", "stranger", "perfect-stranger"])
@pytest.mark.parametrize("rotate", [False, True])
def test_each_role_has_its_own_values_and_is_kept_or_taken_in_turn(tmp_path, matching, rotate):
    keys = {"participants": 15, "paid_periods": 3, "matching": matching, "rotate_roles": rotate}
    plan = schedule(tmp_path, **BY_ROLE, **keys)
    times_strong = Counter(each.count("strong") for each in roles_held(plan).values())
    assert times_strong == ({1: 15} if rotate else {3: 5, 0: 10})
    met = Counter(
        frozenset(pair) for _, g in groups(plan) for pair in combinations(g.people.values(), 2)
    )
    assert (min(met.values()), max(met.values()) > 1) == {
        "partner": (3, True),
        "stranger": (1, True),
        "perfect-stranger": (1, False),
    }[matching]


def test_bots_play_a_role_and_a_missing_person_is_told_apart_from_them(tmp_path):
    roles = [{"name": "rival", "bot": "shade:0.5"}, {"name": "weak", "count": 2}]
    (_, group), *_ = groups(schedule(tmp_path, 1, participants=2, **BY_ROLE | {"roles": roles}))
    strategies = Market(group.market).strategies
    assert strategies == {"A": "shade:0.5", group.filled[0]: "sincere"}


def test_parts_differ_in_periods_size_and_values_and_arms_play_theirs_in_turn(tmp_path):
    big = {"group_size": 4, "paid_periods": 1, "practice_periods": 1, "values": {"min_value": 9}}
    treatments = [{"name": "x", "arm": "a"}, {"name": "y", "arm": "a"} | big, {"name": "z"}]
    keys = {"design": "between", "rotate_order": True, "treatments": treatments}
    plan = schedule(tmp_path, participants=10, paid_periods=3, values=ONE, **keys)
    played = [
        [(p.treatment, p.paid, len(p.groups[0].people)) for p in matching_group.periods]
        for matching_group in plan.matching_groups
    ]
    x, y, z = [(0, True, 2)] * 3, [(1, False, 4), (1, True, 4)], [(2, True, 2)] * 3
    assert played == [x + y, z, y + x]
    nines = {b.values["a1"] for p, g in groups(plan) if p.treatment == 1 for b in g.market.bidders}
    assert nines == {9}
    assert len({(period.number, group.number) for period, group in groups(plan)}) == len(
        groups(plan)
    )


def test_an_experiment_is_written_in_money_and_counted_in_units(tmp_path):
    values = ONE | {"common": [10, 10], "max_value": 0.25}
    keys = {"unit": 0.25, "values": values, "money": {"endowment": 1.5, "currency": "€"}}
    setup = experiment_setup(tmp_path, **keys)
    market = Market(groups(setup.schedule(["P01"], 1))[0][1].market)
    assert {v.value((1,)) for v in market.values.values()} <= {40, 41}
    assert market.unit.show(setup.plan.money.endowment) == "€1.50"
    in_points = experiment_setup(tmp_path, **keys | {"money": {"exchange_rate": 0.1}})
    assert in_points.plan.amounts.show(6) == "1.50"


def test_booths_name_the_participants(tmp_path):
    booths = ["1A", "1B", "2A", "2B", "by the door"]
    assert list(experiment_setup(tmp_path, booths=booths).plan.codes) == booths


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (BY_ROLE | {"group_size": 2}, "the roles have 3 seats, and a group has 2"),
        (BY_ROLE | {"participants": 6, "matching": "perfect-stranger", "paid_periods": 2}, "prime"),
        ({"roles": [{"name": "r", "count": 2, "bot": "sincere"}]}, "no seat for a person"),
        ({"roles": [{"name": "r", "count": 2, "min_value": 13}]}, "role 'r'.*above 'max_value'"),
        ({"values": ONE, "roles": [{"name": "r", "count": 2, "kind": "kits"}]}, "two tracks"),
        ({"values": ONE | {"wants": ["b1"]}}, "no item 'b1'"),
        ({"treatments": [{"name": "t", "values": {"itmes": 3}}]}, "did you mean 'items'"),
        ({"treatments": [{"name": "t", "values": {"table": "v.csv"}}]}, "only vary"),
        ({"treatments": [{"name": "t", "arm": "a"}]}, "between"),
        ({"treatments": [{"name": "t", "nonstop": True}]}, "clock and clinch"),
        ({"unit": 5}, "values: max_value: 12 is not a multiple of the unit, 5"),
        ({"show_up_fee": 5}, "it belongs under 'money'"),
        ({"treatments": [{"name": "t", "history": True}]}, "it belongs at the top"),
        ({"booths": ["a", "b"]}, "too few"),
        ({"language": "klingon!"}, "no language code"),
        ({"questionnaire": [{"key": "k", "question": "?", "min": 1}]}, 'need kind = "number"'),
        ({"questionnaire": [{"key": "k", "question": "?", "kind": "scale"}]}, "needs a 'min'"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load_design(experiment_file(tmp_path, **keys))
