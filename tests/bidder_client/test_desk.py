"""Marks, standing bids and levels of aid, with no screen."""

import statistics

import pytest

from benchmarks.confirmations import enter_only
from bidder_client.desk import words
from bidder_client.desk.desk import Desk
from bidder_client.seat import take_seat
from doubletrack import InputError, generate, run
from doubletrack.valuations import ValuationSpec
from doubletrack.wire import messages as wire
from doubletrack.wire.bids import by_market
from tests.support.desks import Sitting
from tests.support.effort import EFFORT
from tests.support.markets import best, written

OAK, PINE, BOTH, NOTHING = (1, 0), (0, 1), (1, 1), (0, 0)
MARKETS = ("main", "without B", "without C")


def seated(aid="marked", values=None):
    return wire.Seated(
        period=1,
        title="",
        story="",
        seat="A",
        rivals=("B", "C"),
        items=({"name": "oak"}, {"name": "pine"}),
        values=values or {"values": {"oak": 10, "pine": 6}, "cap": 1},
        seller={},
        mechanism="spdt",
        max_price=20,
        start_prices=(0, 0),
        seed=0,
        aid=aid,
        labelled=True,
        chat=False,
        penalty=0,
        history={},
    )


def desk_with(aid="marked"):
    return Desk(seated(aid), take_seat(seated(aid), None))


def ask(desk, *prices, **fields):
    """The next round, with the last prices repeated for any markets left."""
    prices = [*prices, *[prices[-1]] * (3 - len(prices))]
    questions = [
        wire.Question(prices=p, markets=(m,)) for m, p in zip(MARKETS, prices, strict=True)
    ]
    number = desk.ask.round + 1 if desk.ask else 1
    message = wire.Ask(
        period=1, round=number, wanted="bids", questions=questions, prices=prices[0], **fields
    )
    return desk.receive(message)


def bundles(desk, bid):
    return {market: set(each.bundles) for market, each in by_market(bid.bids, desk.items).items()}


def test_enter_alone_plays_sincerely_in_a_median_of_at_most_12_presses():
    games = {seed: enter_only(generate(seed)) for seed in range(25 * EFFORT)}
    assert statistics.median(len(stops) for stops, _ in games.values()) <= 12
    assert {market for stops, _ in games.values() for market in stops} == {"main"}
    assert all(outcome == run(generate(seed)) for seed, (_, outcome) in games.items())


def test_free_worthless_items_fold_into_one_row_and_unfold_for_any_bid():
    desk = desk_with()
    ask(desk, (0, 0))
    assert [(row.core, row.members) for row in desk.rows()] == [
        (OAK, {OAK, BOTH}),
        (PINE, {PINE}),
        (NOTHING, {NOTHING}),
    ]
    desk.folded = False
    desk.toggle(next(row for row in desk.rows() if row.core == OAK))
    assert bundles(desk, desk.confirm())["main"] == {BOTH}


def test_one_key_marks_a_tier():
    desk = desk_with("profits")
    ask(desk, (5, 1))
    assert desk.confirm() is None
    desk.mark_tier(desk.rows()[1])
    assert bundles(desk, desk.confirm()) == {market: {OAK, PINE} for market in MARKETS}


def test_the_clock_stops_only_for_a_bundle_not_yet_agreed_to():
    desk = desk_with()
    ask(desk, (1, 1))
    assert desk.confirm().by == "person"
    assert ask(desk, (4, 1)).by == "standing"
    assert bundles(desk, ask(desk, (4, 1), (5, 1)))["without B"] == {OAK, PINE}
    assert ask(desk, (5, 1), (6, 1)) is None
    assert (desk.stop, desk.market, len(desk.cards)) == ("changed", "main", 2)
    desk.confirm()
    assert bundles(desk, ask(desk, (6, 1), (5, 1)))["main"] == {PINE}
    assert desk.deviations == {}


def test_a_market_that_sells_nothing_never_stops_someone_who_has_left_it_alone():
    desk = desk_with()
    ask(desk, (1, 1))
    desk.limits = {0: 8}
    desk.mark(frozenset([PINE]))
    desk.confirm()
    stall = {"market": "without C", "trouble": "cycle", "repeats_left": 7}
    assert bundles(desk, ask(desk, (1, 1), (8, 7), (1, 1), stalls=[stall])) == {
        "main": {PINE},
        "without B": {OAK},
        "without C": {OAK},
    }


def test_someone_who_rejoins_after_the_main_market_is_not_stopped_either():
    side = wire.Question(prices=(1, 1), markets=("without B",))
    assert desk_with().receive(wire.Ask(period=1, round=9, wanted="bids", questions=[side]))


def test_a_bid_can_be_sent_for_one_round_only():
    desk = desk_with()
    ask(desk, (1, 1))
    assert desk.confirm(once=True)
    assert ask(desk, (2, 1)) is None


def test_a_limit_or_a_key_stops_the_clock():
    desk = desk_with()
    ask(desk, (1, 1))
    desk.limits = {0: 3}
    desk.confirm()
    assert ask(desk, (2, 1))
    assert (ask(desk, (3, 1)), desk.stop, desk.limits) == (None, "limit", {})
    desk.confirm()
    desk.take_control()
    assert ask(desk, (4, 1)) is None


def test_a_lie_in_one_market_stands_until_the_best_tier_there_changes():
    desk = desk_with()
    ask(desk, (1, 1))
    desk.toggle_split()
    desk.show(1)
    desk.mark(frozenset([NOTHING]))
    desk.confirm()
    assert bundles(desk, ask(desk, (2, 1))) == {
        "main": {OAK},
        "without B": {NOTHING},
        "without C": {OAK},
    }
    assert ask(desk, (2, 1), (5, 1), (2, 1)) is None
    assert desk.marks["without B"] == {NOTHING}
    assert desk.deviations == {"without B": [1, 2]}


def test_a_proxy_bids_its_values_and_never_stops():
    desk = desk_with("proxy")
    ask(desk, (1, 1))
    desk.mark(frozenset([BOTH]))
    desk.set_proxy(desk.seat.values.scaled(0.5))
    assert bundles(desk, desk.confirm())["main"] == {OAK}
    bid = ask(desk, (6, 4))
    assert (bid.by, bundles(desk, bid)["main"]) == ("proxy", {NOTHING})


def test_values_only_gives_no_hint_of_what_is_best():
    def shown(prices):
        desk = desk_with("values")
        ask(desk, prices, (3, 2))
        return (
            [row.core for row in desk.rows()],
            desk.marks,
            len(desk.cards),
            words.hint(desk),
        )

    assert shown((1, 1)) == shown((9, 1)) == shown((5, 1)) == shown((19, 19))
    desk = desk_with("values")
    ask(desk, (5, 1))
    desk.mark_tier(desk.rows()[1])
    assert bundles(desk, desk.confirm())["main"] == {OAK}
    assert not desk.running
    desk.limits = {0: 15}
    ask(desk, (5, 1))
    desk.confirm()
    assert bundles(desk, ask(desk, (14, 1)))["main"] == {OAK}


def test_profits_never_marks_the_best_for_you():
    desk = desk_with("profits")
    ask(desk, (1, 1))
    assert set(desk.marks.values()) == {frozenset()}
    desk.mark_tier(desk.rows()[0])
    desk.confirm()
    assert ask(desk, (5, 1)) is None
    assert desk.marks["main"] == set()


def test_a_repeated_bid_stops_when_it_turns_into_a_loss():
    desk = desk_with()
    ask(desk, (9, 1))
    desk.mark(frozenset([OAK]))
    desk.confirm()
    assert ask(desk, (10, 1))
    assert ask(desk, (11, 1)) is None
    assert "make a loss" in words.hint(desk)


def test_a_cycle_stops_the_clock_says_what_to_do_and_restores_the_ties():
    desk = desk_with()
    ask(desk, (5, 1))
    desk.mark(frozenset([OAK]))
    desk.confirm()
    assert (
        ask(desk, (5, 1), stalls=[{"market": "main", "trouble": "cycle", "repeats_left": 7}])
        is None
    )
    hint = words.hint(desk)
    assert all(part in hint for part in ("circles", "ties", "7 more repeats"))
    assert desk.marks["main"] == {OAK, PINE}


def test_a_bid_that_did_not_arrive_is_sent_again_unchanged():
    desk = desk_with()
    ask(desk, (1, 1))
    desk.mark(frozenset([PINE]))
    sent = desk.confirm()
    assert desk.confirm() is None
    assert desk.receive(desk.ask) is sent


def test_the_running_bill():
    desk = desk_with()
    ask(desk, (3, 1), rebate=2)
    assert words.bill(desk) == "Bill so far: 3 − rebate 2 = 1, for oak"


def test_own_values_must_suit_the_seat():
    own = seated().model_copy(update={"values": None})
    for message, spec, cause in [
        (seated(), ValuationSpec(), "leave out --values"),
        (own, None, "give them with --values"),
        (own, ValuationSpec(values={"oak": 21}), "above the market's max_price"),
    ]:
        with pytest.raises(InputError, match=cause):
            take_seat(message, spec)


def test_a_lie_stays_marked_when_the_clock_stops_but_a_left_out_tie_does_not():
    for first, marks, after in (((1, 1), {NOTHING}, {NOTHING}), ((5, 1), {OAK}, {PINE})):
        desk = desk_with()
        ask(desk, first)
        desk.mark(frozenset(marks))
        desk.confirm()
        assert ask(desk, (7, 1)) is None
        assert desk.marks["main"] == after


def test_marking_a_tier_again_marks_only_that_row():
    desk = desk_with()
    ask(desk, (5, 1))
    desk.mark_tier(desk.rows()[1])
    assert desk.marks["main"] == {PINE}
    desk.mark_tier(desk.rows()[1])
    assert desk.marks["main"] == {OAK, PINE}


def test_a_bonus_that_the_market_cannot_pay_keeps_nobody_from_their_seat():
    kit = {"kind": "kits", "values": {"a": 9}, "bonus": 5}
    assert Sitting(written("a", A=kit, B=best(1, a=4))).finish().payoffs["A"] == 5
