"""The live view, the console and the replay."""

import asyncio

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Market, Strategy, load_market
from lab.watch.app import ReplayApp, WatchApp
from server.journal import replay
from tests.support.live import client, experiment_setup, hosting, market_setup, until
from tests.support.markets import best, written
from tests.support.ui import sees, text_of


def watcher(hosted, host):
    connection = Connection(hosted.url, hosted.session.plan.host_code if host else None)
    return WatchApp(lambda app: app.listen(connection)).run_test(notifications=True)


def chairs(**strategies):
    data = load_market("tables-and-chairs").spec.model_dump()
    bidders = [
        each | {"strategy": strategies.get(each["name"], "sincere")} for each in data["bidders"]
    ]
    return Market(data | {"bidders": bidders})


async def test_the_host_sees_the_proof_and_the_public_sees_no_values(tmp_path):
    setup = market_setup(chairs(), timing={"pace": 0.03})
    async with (
        hosting(setup, tmp_path) as hosted,
        watcher(hosted, True) as host,
        watcher(hosted, False) as public,
    ):
        for text in (
            "···· bill 33 = VCG 33",
            "···· 90 → 90",
            "✓ sincere 33 33",
            "exactly the VCG payments",
            "w/o west ✓",
        ):
            await sees(host.app, text)
        await sees(public.app, "Cleared.")
        assert not any(word in text_of(public.app) for word in ("Lyapunov", "sincere", "VCG"))
        for size in ((1, 1), (30, 8), (200, 60)):
            await host.resize_terminal(*size)
            await host.press("left", "down", "d")


async def test_replay_steps_both_ways_and_shows_regret_and_the_audit(tmp_path):
    async with hosting(
        market_setup(chairs(south='script:{"bids": {"3": [""], "4": ["oak"]}}'), audit="warn"),
        tmp_path,
    ) as hosted:
        await hosted.finished()
    *_, (session, _, _) = replay(tmp_path / "journal.db")
    async with ReplayApp("journal", list(session.auctions.values())).run_test() as pilot:
        await sees(pilot.app, "round 1/")
        await pilot.press("right", "right", "right")
        await sees(pilot.app, "oak ✗ ")
        await sees(pilot.app, "⚑ south: no fixed values explain")
        await pilot.press("left")
        await sees(pilot.app, "round 3/")
        await sees(pilot.app, "nothing ✗ regret 12")
        assert "⚑" not in text_of(pilot.app)
        await pilot.press("space")
        await sees(pilot.app, "round 33/33")
        await pilot.press("home", "end")
        await sees(pilot.app, "are not the VCG payments")


async def test_the_console_runs_a_session(tmp_path, monkeypatch):
    monkeypatch.setattr("server.session.watching._SLOW_SECONDS", 0.6)
    setup = experiment_setup(tmp_path, paid_periods=2, timing={"first_round_seconds": 500})
    async with (
        hosting(setup, tmp_path) as hosted,
        watcher(hosted, True) as pilot,
        client(hosted, "P01") as slow,
    ):
        session, app = hosted.session, pilot.app
        bots = [
            BotPlayer(Connection(hosted.url, session.plan.codes[n]), Strategy)
            for n in ("P02", "P03")
        ]
        playing = asyncio.gather(*(each.play() for each in bots))
        await sees(app, "Waiting room: 3 here (●), 4 planned")
        await pilot.press("s")
        await sees(app, "Start with only 3 of 4?")
        await pilot.press("y", "enter")
        await slow.send("ready", step=(await slow.next("briefing"))["step"])
        await sees(app, "Slow: P01")
        await pilot.press("enter")
        await sees(app, "period 1 · group 1")
        await pilot.press("o", "p")
        await sees(app, "Paused.")
        await pilot.press("e", "m", *"hi", "enter")
        await slow.next("notice", text="hi")
        await pilot.press("p", "tab", "b")
        await until(lambda: session.people["P01"].stand_in == "host")
        await playing
        await sees(app, "Finished")
        await pilot.press("v", "1", "enter")
        await until(lambda: list(session.people["P01"].payoffs) == [2])


async def test_the_view_shows_each_remedy_and_whom_it_fell_on(tmp_path):
    market = written("x:100", liar={"values": {"x": 5}}, honest=best(1, x=9))
    market["bidders"] = [each | {"strategy": "zigzag"} for each in market["bidders"]]
    async with hosting(market_setup(market, mechanism="spdt+guard"), tmp_path) as hosted:
        await hosted.finished()
    *_, (session, _, _) = replay(tmp_path / "journal.db")
    (auction,) = session.auctions.values()
    async with ReplayApp("journal", [auction]).run_test() as pilot:
        for remedy in auction.remedies[:3]:
            await pilot.press("home", *["right"] * (remedy.round - 1))
            await sees(pilot.app, f"liar ◆ {remedy.action}")
            await sees(
                pilot.app, f"◆ round {remedy.round} (main): prices came round again, so liar"
            )


async def test_the_console_raises_an_alarm_for_a_bill_out_of_range(tmp_path):
    async with (
        hosting(market_setup(chairs(north="spite"), chairs()), tmp_path) as hosted,
        watcher(hosted, True) as host,
    ):
        await sees(host.app, "ALARM: Period 1, group 1: ")
        assert "group 2: " not in text_of(host.app)
