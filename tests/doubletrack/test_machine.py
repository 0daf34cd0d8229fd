"""Bids that no valuation would make, and the finite rules that end them."""

from dataclasses import replace
from random import Random

import pytest

from doubletrack import InputError, Market, Strategy, StrategyError, generate, run
from doubletrack.auction.machine import Auction
from doubletrack.auction.moves import Moves
from doubletrack.auction.rules import Rules, terms
from doubletrack.auction.steps import Step
from doubletrack.bids.bid import ListBid, NetworkBid
from doubletrack.bids.circulation import Arc
from doubletrack.bots.catalogue import load_strategy
from doubletrack.errors import Refused
from doubletrack.simulate import Simulation
from tests.support.markets import best, draw, known, written


def auction_of(data, **rules):
    return Auction(terms(Market(data), Rules(**rules)))


def play(auction, **bids):
    for name, bid in bids.items():
        auction.submit(name, dict.fromkeys(auction.questions(name), bid))
    return auction.close_round().markets["main"]


ONE_ITEM = written("a", A=best(1, a=5), B=best(1, a=3))


def test_the_second_phase_returns_to_the_first_when_no_allocation_fits():
    auction = auction_of(ONE_ITEM, mechanism="idt")
    moves = [play(auction, A=[x], B=[x]).move for x in ("a", "a", "", "a")]
    assert moves == [(1,), (1,), (-1,), (1,)]
    assert play(auction, A=["a"], B=[""]).cleared
    assert auction.result.payments == {"A": 2, "B": 0}


def test_a_cycle_warns_then_voids_with_the_penalty():
    auction = auction_of(ONE_ITEM, mechanism="idt", patience=3, penalty=7)
    seen = []
    while not auction.result:
        bid = ["a" if auction.round % 2 else ""]
        seen.append(play(auction, A=bid, B=bid))
    assert [(each.trouble, each.repeats_left) for each in seen[1:4]] == [
        (None, 3),
        ("cycle", 2),
        ("cycle", 2),
    ]
    assert (auction.result.status, auction.result.rounds) == ("void", 7)
    assert auction.result.payments == {"A": 7, "B": 7}
    assert set(auction.result.bundles.values()) == {(0,)}


def test_a_warned_market_can_still_clear():
    auction = auction_of(ONE_ITEM, mechanism="idt")
    assert [play(auction, A=[x], B=[x]).trouble for x in ("a", "", "a")][-1] == "cycle"
    assert play(auction, A=["a"], B=["a", ""]).trouble is None
    assert auction.result.status == "cleared"


def test_frozen_prices_void_or_settle():
    void = run(known("two_apples"), penalty=2)
    assert "froze" in void.reason
    assert (void.unsold, void.welfare) == ({"a": 2}, 0)
    assert void.payoffs == {"A": -2, "B": -2, "C": -2}
    settled = run(known("two_apples"), "idt", on_stall="settle")
    assert (settled.status, settled.allocation["C"]) == ("settled", {"a": 2})
    assert settled.payments == {"A": 0, "B": 0, "C": 6}


class Insist(Strategy):
    def bid(self, view):
        return [view.items.supply]


def test_the_round_cap_ends_bidders_who_never_yield():
    outcome = run(Market(ONE_ITEM), "idt", {"A": Insist(), "B": Insist()})
    assert (outcome.status, outcome.rounds) == ("void", 160)
    assert "cap of 160 rounds" in outcome.reason


def test_a_step_rule_that_would_take_a_price_below_zero_voids_the_auction():
    usual = terms(Market(ONE_ITEM), Rules(mechanism="idt"))
    falling = replace(usual.mechanism, moves=Moves(lambda demand, at: Step(1, (-1,))))
    auction = Auction(replace(usual, mechanism=falling))
    play(auction, A=[""], B=[""])
    assert "below zero" in auction.result.reason
    assert auction.result.prices == (0,)


class Anything(Strategy):
    def bid(self, view):
        count = view.rng.randint(1, 3)
        return [[view.rng.choice([0, 0, n]) for n in view.items.supply] for _ in range(count)]


@pytest.mark.parametrize("mechanism", ["spdt", "descend", "greedy", "dda", "dda-published"])
def test_no_bids_drive_a_price_below_zero_and_cleared_means_a_bundle_from_each_bid(mechanism):
    for seed in range(40):
        market = Market(draw(seed, top=2, starts=True))
        rules = Rules(mechanism=mechanism, seed=seed, round_cap=60)
        simulation = Simulation(market, rules, dict.fromkeys(market.bidders, Anything()))
        main = [each.markets["main"] for each in simulation.rounds() if "main" in each.markets]
        result = simulation.auction.result
        assert "below zero" not in (result.reason or "")
        if result.status == "cleared":
            assert all(result.bundles[name] in bid for name, bid in main[-1].bids.items())


@pytest.mark.parametrize(
    ("bid", "code"),
    [
        ([], "illegal_bid"),
        ([(2,)], "illegal_bid"),
        ([(-1,)], "illegal_bid"),
        ([(1, 0)], "illegal_bid"),
        ([(0.5,)], "illegal_bid"),
        (["b"], "illegal_bid"),
        (None, "illegal_bid"),
        ((1,), "illegal_bid"),
        ([(1,)] * 5000, "too_large"),
        (ListBid(((0,),), ((3, 1),)), "illegal_bid"),
        (NetworkBid((Arc(0, 1, 1, 1, 0),)), "illegal_bid"),
        (NetworkBid((Arc(0, 0, 0, 2, 0),)), "illegal_bid"),
        (NetworkBid((Arc(1, 2, 0, 1, 0),)), "illegal_bid"),
        (NetworkBid((Arc(0, 0, 0, 1, 0), Arc(0, 0, 0, 1, 0))), "illegal_bid"),
    ],
)
def test_an_illegal_bid_changes_nothing(bid, code):
    auction = auction_of(ONE_ITEM)
    with pytest.raises(Refused) as refusal:
        auction.submit("A", {"main": ["a"], "without B": bid})
    assert refusal.value.code == code
    assert auction.waiting == ["A", "B"]


def test_a_bidder_answers_every_market_once():
    auction = auction_of(ONE_ITEM)
    with pytest.raises(Refused, match="each market"):
        auction.submit("A", {"main": ["a"]})
    auction.submit("A", {"main": ["a"], "without B": ["a"]})
    with pytest.raises(Refused, match="already"):
        auction.submit("A", {"main": [""], "without B": [""]})


def test_an_arbitrary_list_among_compact_bids_in_a_large_market():
    market = generate(2, items=24, bidders=5, max_value=12)

    class Odd(Strategy):
        def bid(self, view):
            rng = Random(view.round)
            odd = [[int(rng.random() < 0.2) for _ in view.prices] for _ in range(6)]
            return odd if view.round <= 4 else super().bid(view)

    assert run(market, "spdt", {"A": Odd()}).payoffs["A"] == run(market, "vcg").payoffs["A"]


def test_a_failing_strategy_is_named_with_its_round():
    class Fragile(Strategy):
        def bid(self, view):
            return super().bid(view) if view.round < 3 else 1 / 0

    with pytest.raises(StrategyError, match="Fragile in seat B, round 3: ZeroDivisionError"):
        run(Market(ONE_ITEM), "idt", {"B": Fragile()})


def test_a_market_may_clear_in_the_very_round_of_the_cap():
    rounds = run(Market(ONE_ITEM)).rounds
    assert run(Market(ONE_ITEM), round_cap=rounds).status == "cleared"
    assert run(Market(ONE_ITEM), round_cap=rounds - 1).status == "void"


@pytest.mark.parametrize("mechanism", ["spdt", "spdt+guard", "clock"])
def test_leaving_bids_to_the_auction_beside_a_bot_that_is_asked_changes_nothing(mechanism):
    for seed in range(12):
        market, rules = generate(seed, max_value=30), Rules(mechanism=mechanism, seed=seed)
        bots = {"A": load_strategy("tremble:0.1"), "C": load_strategy("shade:0.7")}
        asked = Simulation(market, rules, bots)
        assert list(asked.rounds())
        assert Simulation(market, rules, bots).finish() == asked.finish(), seed


def test_run_never_runs_a_file_that_the_market_names():
    data = written("a", A=best(1, a=5) | {"strategy": "bot.py:Mine"})
    with pytest.raises(InputError, match="only when the command line names it"):
        run(Market(data))


@pytest.mark.parametrize(
    ("reveal", "names"), [("nothing", []), ("bids", ["#1"]), ("named-bids", ["B"])]
)
def test_a_bot_sees_only_the_bids_that_the_rules_reveal(reveal, names):
    views = []

    class Spy(Strategy):
        def bid(self, view):
            views.append(view)
            return super().bid(view)

    run(Market(ONE_ITEM), "idt", {"A": Spy()}, reveal=reveal)
    assert (list(views[0].last_bids), list(views[1].last_bids)) == ([], names)
