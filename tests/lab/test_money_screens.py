"""Watching, the game's debrief, alarms and a room, where a market has a unit."""

from dataclasses import replace
from types import SimpleNamespace

from bidder_client.desk import room_words
from doubletrack.wire import messages as wire
from lab.game.debrief import caption, payoff_curve
from lab.game.face import Game, Played, usual
from lab.game.ui.curve_chart import curve_chart
from lab.watch.app import ReplayApp
from lab.web.projector import ProjectorPage
from server.session.watching import auction_so_far, overview
from tests.support.desks import Sitting
from tests.support.live import hosting, market_setup, newcomer, room_setup
from tests.support.quarters import quarters
from tests.support.ui import sees


async def played_auction(folder, **strategies):
    market = quarters(**{"Ann": "sincere", "Bob": "sincere"} | strategies)
    async with hosting(market_setup(market), folder) as hosted:
        await hosted.finished()
    return next(iter(hosted.session.auctions.values()))


async def test_a_replay_shows_money(tmp_path):
    auction = await played_auction(tmp_path, Ann='script:{"bids": {"1": ["oak", ""]}}')
    async with ReplayApp("journal", [auction]).run_test() as pilot:
        await sees(pilot.app, "✗ regret 3.50")
    (tmp_path / "again").mkdir()
    async with ReplayApp("journal", [await played_auction(tmp_path / "again")]).run_test() as pilot:
        await pilot.press("right")
        await sees(pilot.app, "0.25▲")
        await pilot.press("end")
        for text in ("bill $2.25 = VCG $2.25", "$3.50 → $3.50", "2.25 2.25", "Welfare $3.50 of"):
            await sees(pilot.app, text)


async def test_an_alarm_quotes_money(tmp_path):
    auction = await played_auction(tmp_path)
    auction.result = replace(auction.result, payments={"Ann": 10, "Bob": -1})
    assert auction.alarms() == [
        "Period 1, group 1: Ann pays $2.50 at a clock price of $2.25",
        "Period 1, group 1: Bob is paid $0.25 at a clock price of $0.00",
    ]


async def test_the_payoff_curve_is_in_money():
    game = Game("", quarters(), usual("pay-as-bid"), "Ann")
    sincere = game.outcome_if()
    desk = Sitting(game.market, mechanism="pay-as-bid").desk
    curve = await payoff_curve(Played(game, desk, sincere, sincere))
    top = f"{max(curve.profits.values()) / 4:.2f}"
    assert f"earns ${top}, and the truth $0.00." in caption(curve, "pay-as-bid")
    chart = curve_chart(curve, "", "").plain
    assert all(text in chart for text in (f" {top} │", "-3.50 │", "you earned $0.00"))


async def test_a_rooms_standings_and_projector_are_in_money(tmp_path):
    setup = room_setup(quarters(Bob="sincere").spec, start_at=1)
    async with hosting(setup, tmp_path) as hosted, newcomer(hosted, "Eve") as eve:
        while (ask := await eve.next("ask", "result"))["type"] == "ask":
            if ask["wanted"] == "bids":
                await eve.bid(ask, [[1]])
        standings = wire.Standings(**await eve.next("standings"))
        (auction,) = hosted.session.auctions.values()
        told = [
            overview(hosted.session, None, 0, False, {}),
            *auction_so_far(auction, False, vcg=True),
        ]
    profit, paid = standings.rows[0].profit, auction.result.payments["Eve"]
    money = f"{'-' * (profit < 0)}${abs(profit) / 4:.2f}"
    assert room_words.standings(standings.rows, standings).rows == [("1. Eve", money)]
    page = ProjectorPage(SimpleNamespace(address="http://x", join_url=str), SimpleNamespace())
    for message in told:
        page.receive(message)
    html = page.view()["html"]
    assert f"<td><bdi>{money}</bdi></td>" in html
    assert f"<bdi>Eve</bdi> <b>${paid / 4:.2f}</b>" in html
    assert f"<bdi>oak</bdi> <b>${auction.result.prices[0] / 4:.2f}</b>" in html
