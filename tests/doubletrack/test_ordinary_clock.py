"""The ordinary ascending clock: its known results, and its rules against any bids."""

import json
from random import Random

import pytest

from doubletrack import InputError, Market, generate, run
from doubletrack.auction.clock import Clock
from doubletrack.auction.machine import Auction
from doubletrack.auction.rules import Rules, terms
from doubletrack.bots.catalogue import load_strategy
from doubletrack.simulate import Simulation
from tests.support.effort import EFFORT
from tests.support.markets import as_large, best, draw, draw_any_values, listing, written
from tests.support.oracle import Oracle, box


def scripted(*bundles):
    bids = {number: [bundle] for number, bundle in enumerate(bundles, 1)}
    return load_strategy(f"script:{json.dumps({'bids': bids})}")


def test_one_item_goes_to_the_highest_value_at_the_second_highest():
    """Vickrey's equivalence of the English and the second-price auction, ties included."""
    for seed in range(100):
        rng = Random(seed)
        values = {name: rng.randint(1, 8) for name in "ABCD"}
        outcome = run(Market(written("a", **{n: best(1, a=v) for n, v in values.items()})), "clock")
        assert outcome.allocation[max(values, key=values.get)] == {"a": 1}
        assert outcome.prices["a"] == sum(outcome.payments.values()) == sorted(values.values())[-2]


def test_with_substitutes_nobody_loses_and_welfare_is_within_a_step_a_unit_of_the_best():
    """Milgrom (2000): straightforward bidding is efficient, but for the increment."""
    for seed in range(150):
        market = generate(seed, kind="additive", items=3, max_supply=2, max_cap=2, max_value=60)
        outcome, oracle = run(market, "clock"), Oracle(market.spec.model_dump())
        assert min(outcome.payoffs.values()) >= 0
        assert 0 <= oracle.welfare() - outcome.welfare <= sum(market.items.supply)


@pytest.mark.parametrize("form", [Market, as_large])
def test_a_bidder_can_be_stuck_with_half_a_set_which_two_tracks_prevent(form):
    data = written("a /b", A=listing({"a+b": 20}), B=best(1, a=6), C=best(1, b=30))
    stuck = run(form(data), "clock")
    assert (stuck.allocation["A"], stuck.payoffs["A"]) == ({"a": 1}, -6)
    assert run(form(data), "idt").payoffs["A"] == 0


def test_a_market_with_no_equilibrium_still_ends_and_the_set_bidder_loses():
    """The two parking spaces: one wants both for 100, and the other either for 75."""
    market = Market(written("a b", A=listing({"a+b": 100}), B=best(1, a=75, b=75)))
    outcome = run(market, "clock")
    assert outcome.status == "cleared"
    assert (sum(outcome.allocation["A"].values()), outcome.payoffs["A"]) == (1, -50)


def test_an_exit_is_final_and_a_bid_cannot_grow():
    market = Market(written("a:3", A=best(3, a=9), B=best(3, a=5), C=best(3, a=4)))
    assert run(market, "clock", {"A": scripted("a", "")}).allocation["A"] == {}
    assert run(market, "clock", {"A": scripted("a", "a+a+a")}).allocation["A"] == {"a": 1}


def test_when_too_many_leave_at_once_the_earlier_seat_is_held():
    market = Market(written("a b", A=best(1, a=9, b=9), B=best(1, a=9, b=9)))
    outcome = run(market, "clock", {"A": scripted("a", "b"), "B": scripted("a", "b")})
    assert outcome.allocation == {"A": {"a": 1}, "B": {"b": 1}}
    assert outcome.payments == {"A": 1, "B": 0}
    drawn = {
        run(
            Market(written("a", A=best(1, a=3), B=best(1, a=3))), "clock", ties="random", seed=seed
        ).payments["A"]
        for seed in range(20)
    }
    assert drawn == {0, 3}


def test_a_held_bidder_is_released_when_someone_turns_to_the_item():
    market = Market(written("a b", **dict.fromkeys("ABCD", best(1, a=9, b=9))))
    plays = {"A": ["a", ""], "B": ["a", ""], "C": ["b", "b", "a"], "D": ["b"] * 3}
    outcome = run(market, "clock", {name: scripted(*play) for name, play in plays.items()})
    assert outcome.allocation == {"A": {}, "B": {}, "C": {"a": 1}, "D": {"b": 1}}


def test_whatever_is_bid_it_ends_within_the_supply_and_what_has_risen_stays_sold():
    for seed in range(300):
        rng, data = Random(seed), draw(seed, starts=seed % 2, least_bidders=2)
        market = Market(data)
        auction = Auction(terms(market, Rules(mechanism="clock", round_cap=rng.randint(1, 12))))
        bundles, sizes = box(market.items.supply), {}
        while not auction.result:
            for name in auction.waiting:
                auction.submit(name, {"main": rng.choices(bundles, map(sum, bundles), k=2)})
            auction.close_round()
            for name in market.bidders:
                size = sum(auction.holding(name).held)
                assert size <= sizes.get(name, size)
                sizes[name] = size
        result = auction.result
        assert result.status == "cleared"
        for item, supply in enumerate(market.items.supply):
            sold = sum(bundle[item] for bundle in result.bundles.values())
            assert sold <= supply
            if result.prices[item] > auction.terms.start[item] and "seller" not in data:
                assert sold == supply


def test_nothing_is_sold_below_the_sellers_value_even_at_the_round_cap():
    market = Market(written("a:2", A=best(2, a=9)) | {"seller": {"values": {"a": 5}}})
    assert run(market, "clock").payments == {"A": 10}
    assert run(market, "clock", round_cap=3).unsold == {"a": 2}


def test_long_steps_give_exactly_the_outcome_of_unit_steps():
    for seed in range(50 * EFFORT):
        options = {"values": draw_any_values} if seed % 3 == 0 else {}
        data = draw(seed, top=200, most_items=3, starts=seed % 4 == 0, least_bidders=3, **options)
        market = as_large(data) if seed % 5 == 1 else Market(data)
        rules = Rules(mechanism="clock", round_cap=140 if seed % 7 == 0 else None)
        unit = Simulation(market, rules, {})
        assert list(unit.rounds())
        assert Simulation(market, rules, {}).finish() == unit.finish(), seed


def test_values_in_the_millions_take_few_decisions(monkeypatch):
    calls, advance = [], Clock.advance
    monkeypatch.setattr(Clock, "advance", lambda *a: (calls.append(1), advance(*a)))
    rounds = sum(run(generate(seed, max_value=4_000_000), "clock").rounds for seed in range(20))
    assert len(calls) < rounds / 1_000


@pytest.mark.parametrize(
    ("name", "cause"), [("clock+vcg", "cannot pay VCG"), ("clock+guard", "needs no guard")]
)
def test_options_that_do_not_suit_it_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        run(generate(0), name)
