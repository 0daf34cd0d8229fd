"""The player's app, against a real server."""

import asyncio
import json

import pytest

from bidder_client.ui.bundle_table import BundleTable
from doubletrack import Market, generate, load_market, run
from doubletrack.bots.catalogue import load_strategy
from doubletrack.wire.requests import Control
from server.journal import records
from tests.support.live import client, hosting, market_setup, until
from tests.support.markets import best, written
from tests.support.ui import joined, my_move, press_enter_to_the_end, sees, text_of


def against_bots(market):
    data = market.spec.model_dump() if isinstance(market, Market) else market
    first, *rest = data["bidders"]
    return data | {"bidders": [first, *(each | {"strategy": "sincere"} for each in rest)]}


def outcome(hosted):
    return hosted.session.auctions[1, 1].outcome()


def own_bids(folder, seat):
    entries = [record.entry for record in records(folder / "journal.db")]
    return [entry for entry in entries if entry.type == "bid" and entry.seat == seat]


CHAIRS = load_market("tables-and-chairs")


async def test_enter_alone_ends_at_the_vcg_payment(tmp_path):
    async with (
        hosting(market_setup(against_bots(CHAIRS)), tmp_path) as hosted,
        joined(hosted, "north") as pilot,
    ):
        assert await press_enter_to_the_end(pilot) == 3
        for text in (
            "You win the oak and the bench",
            "You pay 33",
            "just what you pay) 33",
            "With you Without you you oak + bench nothing",
            "Clock price: oak 12 + bench 33 = 45, less a rebate of 12 33",
            "all sincere",
        ):
            await sees(pilot.app, text)
    assert outcome(hosted) == run(CHAIRS)
    assert {bid.source for bid in own_bids(tmp_path, "north")} == {"person", "standing"}


async def test_doubled_keys_and_clicks_send_one_bid(tmp_path):
    # Each round is a stop, so a second Enter that got through would bid again.
    setup = market_setup(against_bots(CHAIRS), aid="values", mechanism="idt")
    async with hosting(setup, tmp_path) as hosted, joined(hosted, "north") as pilot:
        await my_move(pilot.app)
        # A click goes to a place on the screen. This row fits one line once the table is laid out.
        await sees(pilot.app, "○ oak + stool 45 51")
        await pilot.double_click(BundleTable, offset=(8, 2))
        assert pilot.app.desk.marks["main"] == {(1, 0, 0, 0), (1, 1, 0, 0)}
        for burst in (lambda: pilot.press("enter", "enter"), lambda: pilot.double_click("#hint")):
            number = pilot.app.desk.ask.round
            with pytest.MonkeyPatch.context() as patch:
                pilot.app.auction._confirmed_at = float("-inf")
                patch.setattr("bidder_client.ui.auction_page.DOUBLED_SECONDS", 1_000)
                await burst()
                await until(lambda number=number: pilot.app.desk.ask.round > number)
        assert "Profit" not in text_of(pilot.app)
        assert "Proxy" not in text_of(pilot.app)
    assert [bid.round for bid in own_bids(tmp_path, "north")] == [1, 2]


async def test_any_key_takes_control_and_the_slow_are_named(tmp_path):
    data = written("a", A=best(1, a=9), B=best(1, a=5))
    async with (
        hosting(market_setup(data, timing={"round_seconds": 500.0}), tmp_path) as hosted,
        joined(hosted, "A") as pilot,
    ):
        await my_move(pilot.app)
        await sees(pilot.app, " s left")
        await pilot.press("enter")
        await sees(pilot.app, "Waiting for B. Your standing bid")
        await pilot.press("x")
        async with client(hosted, "B") as b:
            await b.bid(await b.next("ask"), [[1]])
            await sees(pilot.app, "You have control")
    assert len(own_bids(tmp_path, "A")) == 1


async def test_the_proxy_sheet_lies_consistently_and_the_result_says_where(tmp_path):
    async with (
        hosting(market_setup(against_bots(CHAIRS)), tmp_path) as hosted,
        joined(hosted, "north") as pilot,
    ):
        await my_move(pilot.app)
        await pilot.press("v", *["minus"] * 5, "1", "2", "s")
        await sees(pilot.app, "You deviated from sincere bidding: ")
    lie = 'pretend:{"values": {"oak": 12, "pine": 4, "stool": 3, "bench": 6}, "bonus": 11}'
    assert outcome(hosted) == run(CHAIRS, "spdt", {"north": load_strategy(lie)})


async def test_a_price_limit_stops_the_clock(tmp_path):
    data = against_bots(written("a", A=best(1, a=30), B=best(1, a=25)))
    async with hosting(market_setup(data), tmp_path) as hosted, joined(hosted, "A") as pilot:
        await my_move(pilot.app)
        await pilot.press("l", "1", "2", "enter", "enter", "enter")
        await sees(pilot.app, "reached your limit")
        assert pilot.app.desk.prices["main"] == (12,)


@pytest.mark.parametrize("items", [9, 30])
async def test_hundreds_of_bundles_and_thirty_items_can_be_played(tmp_path, items):
    market = generate(1, items=items, bidders=3, max_value=12)
    async with (
        hosting(market_setup(against_bots(market)), tmp_path) as hosted,
        joined(hosted, "A") as pilot,
    ):
        await sees(pilot.app, "Bid for" if items == 30 else "Profit")
        assert await press_enter_to_the_end(pilot) <= 12
    assert outcome(hosted).payoffs == run(market, "vcg").payoffs


async def test_names_show_literally_at_any_size_and_theme(tmp_path):
    data = written(
        "a b", **{"[A]": best(1, **{"x[/]": 4}), "[@click=app.quit]B": best(1, **{"x[/]": 2})}
    )
    data |= {"name": "[b]old", "items": [{"name": "x[/]"}, {"name": "[red]"}]}
    async with (
        hosting(market_setup(against_bots(data)), tmp_path) as hosted,
        joined(hosted, "[A]") as pilot,
    ):
        app = pilot.app
        await sees(app, "[b]old · you are [A]")
        hosted.auctioneer.control(Control(action="message", text="see [/] this"))
        await sees(app, "see [/] this")
        app.clear_notifications()
        await pilot.press("right")
        await sees(app, "What if without [@click=app.quit]B")
        for size in ((1, 1), (20, 5), (40, 12), (200, 60), (80, 24)):
            await pilot.resize_terminal(*size)
            await pilot.press("d", "question_mark", "escape", "v", "escape")
        await sees(app, "● x[/] 4")
        await press_enter_to_the_end(pilot)
        await sees(app, "Clock price: x[/] 2")


async def test_a_lost_connection_shows_a_banner_and_the_screen_comes_back_as_it_was(tmp_path):
    setup = market_setup(against_bots(CHAIRS))
    first = hosting(setup, tmp_path)
    async with joined(await first.__aenter__(), "north") as pilot:
        await my_move(pilot.app)
        await pilot.press("enter")
        await my_move(pilot.app)
        await pilot.press("down", "down", "space")
        await asyncio.sleep(0.5)
        before = text_of(pilot.app)
        await first.__aexit__(None, None, None)
        await sees(pilot.app, "Connection lost")
        async with hosting(setup, tmp_path):
            await sees(pilot.app, before)
            assert pilot.app.query_one(BundleTable).cursor_row == 2


async def test_a_wrong_code_can_be_typed_again_and_a_replaced_seat_is_told(tmp_path):
    async with (
        hosting(market_setup(against_bots(CHAIRS)), tmp_path) as hosted,
        joined(hosted, None) as pilot,
    ):
        await sees(pilot.app, "Your seat code")
        await pilot.press(*"oops", "enter")
        await sees(pilot.app, "That code is not right")
        await pilot.press(*hosted.session.plan.codes["north"].lower(), "enter")
        await sees(pilot.app, "you are north")
        async with client(hosted, "north"):
            await sees(pilot.app, "opened somewhere else")


async def test_an_inconsistent_bid_is_explained_and_can_be_mended(tmp_path):
    data = against_bots(written("a", A=best(1, a=9), B=best(1, a=6), C=best(1, a=5)))
    setup = market_setup(data, mechanism="idt", audit="refuse", aid="values")
    async with hosting(setup, tmp_path) as hosted, joined(hosted, "A") as pilot:
        await my_move(pilot.app)
        await pilot.press("t", "enter")
        await my_move(pilot.app)
        await pilot.press("down", "t", "enter")
        await sees(pilot.app, "Refused: no fixed values explain these bids together: round 1")
        await my_move(pilot.app)
        await pilot.press("up", "t", "enter")
        await sees(pilot.app, "round 3")


@pytest.mark.parametrize(
    ("reveal", "shown"), [("named-bids", "B: a"), ("bids", "#1: a"), ("nothing", None)]
)
async def test_the_rivals_last_bids_show_as_far_as_they_are_revealed(tmp_path, reveal, shown):
    data = against_bots(written("a", A=best(1, a=3), B=best(1, a=9)))
    async with (
        hosting(market_setup(data, reveal=reveal), tmp_path) as hosted,
        joined(hosted, "A") as pilot,
    ):
        await my_move(pilot.app)
        await pilot.press("enter")
        await sees(pilot.app, "Stopped")
        await sees(pilot.app, shown or "round 4")
        assert ("Last round" in text_of(pilot.app)) == bool(shown)


async def test_a_cycle_is_explained_before_it_voids_the_auction(tmp_path):
    flip = "script:" + json.dumps({"bids": {n: ["a" if n % 2 else ""] for n in range(1, 40)}})
    rivals = {name: best(1, a=5) | {"strategy": flip} for name in "BC"}
    data = written("a", A=best(1, a=0), **rivals)
    async with (
        hosting(market_setup(data, mechanism="idt"), tmp_path) as hosted,
        joined(hosted, "A") as pilot,
    ):
        await my_move(pilot.app)
        await pilot.press("enter")
        await sees(pilot.app, "going round in circles (main market)")
        await sees(pilot.app, "All your ties are marked now. After 7 more repeats")
        await press_enter_to_the_end(pilot)
        await sees(pilot.app, "The auction is void: in the main market, prices went round")


async def test_when_a_friend_leaves_one_key_goes_on_with_a_bot(tmp_path, monkeypatch):
    monkeypatch.setattr("server.session.absences.AWAY_SECONDS", 0)
    data = written("a", A=best(1, a=9), tern=best(1, a=5))
    async with hosting(market_setup(data), tmp_path) as hosted, joined(hosted, "A") as pilot:
        await my_move(pilot.app)
        await pilot.press("enter")
        await sees(pilot.app, "tern has not joined yet")
        async with client(hosted, "tern") as tern:
            await tern.next("ask")
        await sees(pilot.app, "tern has left. Wait for them, or press b to go on with a bot.")
        await pilot.press("b")
        await sees(pilot.app, "You pay 5")
