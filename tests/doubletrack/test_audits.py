import itertools
from random import Random

import pytest

from doubletrack import Market, Strategy, generate
from doubletrack.auction.consistency import Consistency, Inconsistent, Observation
from doubletrack.auction.rules import Rules
from doubletrack.audit.benchmark import lyapunov
from doubletrack.audit.conditions import findings, warnings_for, working_split
from doubletrack.audit.gsc import violation
from doubletrack.audit.sincerity import judge
from doubletrack.bids.bid import ListBid
from doubletrack.simulate import Simulation
from tests.support.markets import (
    KNOWN,
    as_large,
    best,
    draw,
    draw_any_values,
    draw_values,
    known,
    listing,
    written,
)
from tests.support.oracle import Oracle, box, explainable


@pytest.mark.parametrize("values", [draw_values, draw_any_values])
def test_the_gsc_check_agrees_with_the_full_exchange_axiom(values):
    verdicts = set()
    for seed in range(90):
        data = draw(seed, values=values, top=4)
        oracle, market = Oracle(data), Market(data)
        one_track = (1,) * len(market.items)
        for tracks, signs in ((oracle.tracks, market.items.signs), (one_track, one_track)):
            for name, table in oracle.tables.items():
                found = violation(market.values[name], signs)
                assert (found is None) == oracle.is_gsc(table, tracks), seed
                verdicts.add(found is None)
                for pair in found.exchanges if found else ():
                    assert sum(map(table.get, pair)) < sum(map(table.get, found.bundles))
    assert verdicts == {True, False}


def test_a_split_is_suggested_exactly_when_one_works():
    answers = set()
    for seed in range(150):
        data = draw(seed, values=draw_any_values, most_items=3)
        data = {"items": data["items"], "bidders": data["bidders"][:2]}
        oracle = Oracle(data)
        working = [
            tracks
            for tracks in itertools.product((1, 2), repeat=len(oracle.names))
            if all(oracle.is_gsc(table, tracks) for table in oracle.tables.values())
        ]
        split = working_split(Market(data))
        assert split in working if working else split is None
        answers.add(split is None)
    assert answers == {True, False}


@pytest.mark.parametrize("name", KNOWN)
def test_known_markets_are_judged_rightly(name):
    market = known(name)
    gsc = all(finding.gsc for finding in findings(market, market.items.signs))
    assert gsc == (name not in ("two_apples", "no_equilibrium"))


@pytest.mark.parametrize("kind", ["kits", "pairs", "additive", "mixed"])
def test_generated_markets_are_gsc_seeded_and_under_their_ceiling(kind):
    options = {"kind": kind, "items": 3, "max_supply": 2, "max_cap": 2, "max_reserve": 9}
    for seed in range(10):
        market = generate(seed, **options)
        oracle = Oracle(market.spec.model_dump(exclude_none=True))
        assert all(map(oracle.is_gsc, oracle.tables.values()))
        assert all(table[oracle.supply] < market.max_price for table in oracle.tables.values())
        assert market.spec == generate(seed, **options).spec != generate(seed + 1, **options).spec


def test_a_one_track_mechanism_warns_of_complements():
    assert warnings_for(known("zero_revenue"), "spdt") == []
    assert "ascend has one track" in warnings_for(known("zero_revenue"), "ascend")[0]


def test_a_long_list_is_reported_as_unchecked():
    names = [f"i{n}" for n in range(14)]
    worthless = dict.fromkeys(names, 5) | {"+".join(names): 5}
    market = Market(written(" ".join(names), A=listing(worthless)))
    assert findings(market, market.items.signs)[0].gsc is None
    assert "too many items to be checked" in warnings_for(market, "spdt")[0]


def test_the_lyapunov_function_falls_to_the_welfare():
    data = draw(11, least_bidders=3, top=20)
    market = Market(data)
    rounds = Simulation(market, Rules(mechanism="idt"), {}).rounds()
    path = [lyapunov(market, each.markets["main"].prices) for each in rounds]
    assert len(path) > 3
    assert all(a > b for a, b in itertools.pairwise(path))
    assert path[-1] == Oracle(data).welfare()


@pytest.mark.parametrize("form", [Market, as_large])
def test_sincerity_and_regret(form):
    values = form(written("a b", A=best(1, a=5, b=3))).values["A"]
    assert judge(ListBid(((0, 1), (1, 0))), values, (3, 1)) == (True, 0)
    assert judge(ListBid(((1, 0),)), values, (3, 1)).describe() == "left out ties"
    assert judge(ListBid(((0, 0), (1, 0))), values, (3, 1)) == (False, 2)


def test_the_consistency_audit_agrees_with_brute_force():
    flagged = 0
    for seed in range(400):
        rng, audit, admitted = Random(seed), Consistency(), []
        for number in range(1, 9):
            prices = (rng.randint(0, 4), rng.randint(0, 4))
            bundles = tuple(sorted(rng.sample(box((2, 1)), rng.choice([1, 1, 2]))))
            try:
                audit = audit.extended([Observation(number, "main", prices, ListBid(bundles))])
            except Inconsistent as refusal:
                flagged += 1
                assert not explainable([*admitted, (prices, bundles)])
                assert not explainable([(s.prices, s.bid.bundles) for s in refusal.found.bids])
                assert explainable([*admitted, (prices, audit.explained_demand(prices))])
            else:
                admitted.append((prices, bundles))
                assert explainable(admitted)
    assert 500 < flagged < 2500


class OneBest(Strategy):
    def bid(self, view):
        weights = [view.rng.randint(-2, 2) for _ in view.prices]
        return [super().bid(view).cheapest(weights)]


@pytest.mark.parametrize("form", [Market, as_large])
def test_a_bidder_with_fixed_values_is_never_flagged_even_without_ties(form):
    for seed in range(30):
        values = draw_any_values if seed % 2 and form is Market else draw_values
        market = form(draw(seed, values=values, top=5, most_items=3))
        simulation = Simulation(market, Rules(audit="warn", round_cap=40), {"A": OneBest()})
        assert list(simulation.rounds())
        assert simulation.auction.contradictions == {}


class Contrary(Strategy):
    def bid(self, view):
        return ["a" if view.prices[0] >= 1 else ""] if view.round < 4 else super().bid(view)


def test_warn_names_the_bids_and_refuse_keeps_them_out():
    market = Market(written("a", A=best(1, a=2), B=best(1, a=6), C=best(1, a=5)))
    warned = Simulation(market, Rules(mechanism="idt", audit="warn"), {"A": Contrary()})
    list(itertools.islice(warned.rounds(), 2))
    assert warned.auction.contradictions["A"].describe().endswith("round 1 (main), round 2 (main)")
    refused = Simulation(market, Rules(mechanism="idt", audit="refuse"), {"A": Contrary()})
    bids = [each.markets["main"].bids["A"].bundles for each in refused.rounds()]
    assert bids == [((0,),)] * 6
