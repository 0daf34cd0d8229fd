"""What a bot is shown in process."""

import copy
import pickle
from dataclasses import replace

import pytest

from doubletrack import Market, Seat, Strategy, View, generate, run
from doubletrack.auction.machine import Auction
from doubletrack.auction.rules import Rules
from doubletrack.simulate import Simulation
from tests.support.markets import best, written
from tests.support.spies import Spy, spies

SMALL = generate(8, bidders=3, max_value=8)
RIVALS = written("a", A=best(1, a=5), B=best(1, a=3), C=best(1, a=1))


def test_the_released_constructors_still_work():
    values = Market(RIVALS).values["A"]
    seat = Seat("A", values, ("B",), "idt", 9, (0,), 7)
    view = View(seat, 2, "main", (4,), values, {})
    assert (1,) in Strategy().bid(view)
    assert (view.rebate, view.history, view.questions, seat.reveal) == (None, (), {}, None)
    assert replace(view, prices=(6,), rebate=2).rebate == 2


def test_a_seat_has_the_rules_and_the_sellers_values():
    spy, market = Spy(), Market(RIVALS | {"seller": best(1, a=2)})
    rules = {"reveal": "bids", "audit": "warn", "patience": 3, "round_cap": 77, "penalty": 4}
    rules |= {"on_stall": "settle", "ties": "random"}
    run(market, "spdt", {"A": spy}, seed=123456789, **rules)
    seat = spy.views[0].seat
    assert {name: getattr(seat, name) for name in rules} == rules
    assert seat.seller.value((1,)) == 2
    assert "123456789" not in repr(seat)


def test_the_views_of_an_auction_worked_by_hand():
    """Without A the price stops at 1, where C is content to leave. With A it goes on to 3."""
    spy = Spy()
    outcome = run(Market(RIVALS), "spdt", {"A": spy}, reveal="history")
    last = [view for view in spy.views if view.market == "main"][-1]
    assert (last.round, last.main_prices, last.past_prices) == (4, (3,), ((0,), (1,), (2,)))
    assert last.questions == {"main": (3,), "without C": (3,)}
    assert outcome.payments["A"] == 3 - last.rebate == 3
    without_a = [each["without A"] for each in last.history if "without A" in each]
    assert [(each.prices, each.move) for each in without_a] == [((0,), (1,)), ((1,), None)]
    assert {name: bid.bundles for name, bid in without_a[1].bids.items()} == {
        "B": ((1,),),
        "C": ((0,), (1,)),
    }


def test_the_phase_is_2_once_prices_move_back():
    spy = Spy()
    run(Market(RIVALS | {"items": [{"name": "a", "start_price": 7}]}), "idt", {"A": spy})
    assert [(view.prices, view.phase) for view in spy.views] == [((7,), 1), ((6,), 2), ((5,), 2)]


@pytest.mark.parametrize("reveal", ["nothing", "bids", "named-bids"])
def test_only_the_history_shows_the_market_without_you(reveal):
    spy = Spy()
    run(SMALL, "spdt", {"A": spy}, reveal=reveal)
    for view in spy.views:
        assert view.history == ()
        assert b"without A" not in pickle.dumps(view)
        assert bool(view.all_last_bids) == (reveal != "nothing" and view.round > 1)


@pytest.mark.parametrize(
    ("mechanism", "text"), [("spdt", "random:4"), ("spdt+guard", "drop-ties"), ("clock", "sincere")]
)
def test_a_view_that_is_read_later_describes_its_own_round(mechanism, text):
    rules = Rules(mechanism=mechanism, reveal="history", audit="warn")
    late, at_once = spies(SMALL, text), spies(SMALL, text, look=copy.copy)
    rounds = list(Simulation(SMALL, rules, late).rounds())
    Simulation(SMALL, rules, at_once).finish()
    for name, spy in late.items():
        assert spy.views == at_once[name].views
        for view in spy.views:
            before = rounds[: view.round - 1]
            assert view.past_prices == tuple(each.markets[view.market].prices for each in before)
            assert len(view.history) == len(before)


def test_what_no_bot_reads_or_keeps_is_never_worked_out(monkeypatch):
    for part in ("rebate", "widenings", "holding"):
        monkeypatch.setattr(Auction, part, None)
    spy = Spy(look=lambda view: view.last_bids)
    assert run(SMALL, "spdt+guard", {"A": spy}).status == "cleared"
    assert spy.views[-1]


def test_a_bot_cannot_alter_what_another_sees():
    def wipe(view):
        for markets in view.history:
            for market in markets.values():
                market.bids.clear()

    honest, alone = Spy(), Spy()
    run(SMALL, "spdt", {"A": Spy(look=wipe), "B": honest}, reveal="history")
    run(SMALL, "spdt", {"B": alone}, reveal="history")
    assert honest.views == alone.views
