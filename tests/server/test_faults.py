"""Crashes, bad disks, bad journals and bad neighbours."""

import asyncio
import contextlib
import json
import shutil
import socket
import sqlite3
import threading
import zlib
from pathlib import Path

import psutil
import pytest
from websockets.asyncio.client import connect

from benchmarks.processes import serving
from benchmarks.soak import soak
from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Strategy
from doubletrack.bots.catalogue import CATALOGUE
from doubletrack.solvers.paths import Paths
from doubletrack.wire.requests import Control
from lab.results.tables import Results
from server import journal
from server.journal import JournalError
from server.live import link
from tests.support.live import DUEL, PATIENCE, Client, client, command, hosting, market_setup, until
from tests.support.markets import best, written

FIXTURE = Path(__file__).parent / "journal-version-1.db"


async def play(hosted, *names):
    codes = hosted.session.plan.codes
    bots = [BotPlayer(Connection(hosted.url, codes[name]), Strategy) for name in names or codes]
    async with asyncio.timeout(PATIENCE):
        await asyncio.gather(*(each.play() for each in bots))


async def test_kills_at_random_moments_lose_nothing_and_change_no_outcome(tmp_path):
    found = await soak(tmp_path, kills=5, periods=3)
    assert found.kills.total() == 5
    assert len(found.results.tables["outcomes"]) == 8 * 9
    assert found.results.tables["remedies"]


async def test_a_restart_keeps_the_codes_and_gives_the_full_deadline_again(tmp_path):
    timing = {"round_seconds": 50.0}
    async with (
        hosting(market_setup(DUEL, timing=timing), tmp_path) as first,
        client(first, "A") as a,
    ):
        await a.bid(await a.next("ask"), [[1]])
        await a.next("accepted")
        first.auctioneer.clock._base += 45
    async with (
        hosting(market_setup(DUEL, timing=timing), tmp_path) as second,
        client(second, "B") as b,
    ):
        assert (second.url, second.session.plan.codes) == (first.url, first.session.plan.codes)
        ask = await b.next("ask")
        assert ask["seconds"] > 40
        await b.bid(ask, [[1]])
        await b.next("ask", round=2)


@pytest.mark.parametrize(
    ("pragma", "mend", "cause"),
    [
        ("max_page_count = 1", "max_page_count = 100000", "full"),
        ("query_only = 1", "query_only = 0", "readonly"),
    ],
)
async def test_a_disk_that_fails_pauses_play_and_nothing_is_acknowledged(
    tmp_path, pragma, mend, cause
):
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as a:
        ask = await a.next("ask")
        await hosted.auctioneer.recorder.settled()
        database = hosted.auctioneer.recorder._writer._db
        database.execute(f"PRAGMA {pragma}")
        # Too long for the room left in any page.
        await a.bid(ask, [[1]] * 700)
        hosted.auctioneer.control(Control(action="message", text="é" * 2_000))
        while not (state := await a.next("state"))["paused"]:
            pass
        assert cause in state["paused"]
        stopped_at = hosted.auctioneer.clock.now()
        await asyncio.sleep(0.6)
        assert hosted.auctioneer.clock.now() == stopped_at
        assert "accepted" not in [message["type"] for message in a.seen]
        database.execute(f"PRAGMA {mend}")
        await a.next("accepted")
        await a.next("state", paused=None)
        await play(hosted)
    assert Results(tmp_path / "journal.db").tables["outcomes"][0]["payment"] == 3


async def test_a_second_server_is_refused(tmp_path, market_file):
    async with hosting(market_setup(DUEL), tmp_path) as hosted:
        second = await asyncio.to_thread(
            command, "serve", market_file(DUEL), "--db", tmp_path / "journal.db"
        )
        assert (second.returncode, second.stdout) == (2, "")
        assert "another server" in second.stderr
        await play(hosted)


def test_a_second_server_is_not_told_to_try_another_web_port(cli):
    with contextlib.ExitStack() as first:
        first.callback(journal.Lock(Path("room.db")).release)
        port = first.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        status, _, error = cli("room", "--db", "room.db", "--web-port", port)
    assert status == 2
    assert "another server is running on this journal" in error


def sql(statement):
    def damage(path):
        with contextlib.closing(sqlite3.connect(path)) as database, database:
            database.create_function("crc", 1, lambda text: zlib.crc32(text.encode()))
            database.executescript(statement)

    return damage


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (sql(f"PRAGMA user_version = {journal.VERSION + 1}"), "newer doubletrack"),
        (sql("PRAGMA application_id = 7"), "another program"),
        (sql("DELETE FROM entries WHERE number = 6"), "entry 6 is missing"),
        (sql("UPDATE entries SET entry = replace(entry, '[[1]]', '[[0]]')"), "fails its checksum"),
        (
            sql(
                "UPDATE entries SET entry = replace(entry, '[[1]]', '[[0]]');"
                "UPDATE entries SET checksum = crc(entry)"
            ),
            "do not follow from its bids",
        ),
        (lambda path: path.write_bytes(path.read_bytes()[:5_000]), "damaged"),
        (lambda path: path.write_bytes(b"name,value\n" * 100), "not a journal"),
        (lambda path: path.write_bytes(b"x"), "not a journal"),
    ],
)
async def test_a_bad_journal_is_refused_and_left_untouched(tmp_path, damage, message):
    async with hosting(market_setup(DUEL), tmp_path) as hosted:
        await play(hosted)
    damage(tmp_path / "journal.db")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(JournalError, match=message):
        async with hosting(market_setup(DUEL), tmp_path):
            pass
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


async def test_a_journal_is_not_resumed_with_another_market(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path):
        pass
    with pytest.raises(JournalError, match="another file or with other options"):
        async with hosting(market_setup(DUEL, mechanism="idt"), tmp_path):
            pass


def test_the_version_1_journal_opens_whole(tmp_path):
    """Every later release must pass this with the fixture as it is."""
    path = shutil.copy(FIXTURE, tmp_path)
    assert {record.entry.type for record in journal.records(Path(path))} == {
        "created", "opened", "presence", "started", "bid", "round", "handed-over",
        "page-done", "advanced", "quiz", "replied", "chat", "host",
    }  # fmt: skip
    tables, expected = (
        Results(Path(path)).tables,
        json.loads(FIXTURE.with_suffix(".json").read_text()),
    )
    assert {name: len(tables[name]) for name in expected["rows"]} == expected["rows"]
    assert [row["payoff"] for row in tables["outcomes"]] == expected["payoffs"]
    assert [str(row["total"]) for row in tables["payments"]] == expected["totals"]


def test_serving_a_finished_journal_again_repeats_the_outcome(tmp_path, market_file):
    data = written(
        "a", A=best(1, a=5) | {"strategy": "sincere"}, B=best(1, a=3) | {"strategy": "shade"}
    )
    lines = []
    for _ in range(2):
        with serving(market_file(data), "--port", 0, "--db", tmp_path / "j.db") as (server, line):
            lines.append((line, json.loads(server.stdout.readline())))
            assert server.wait(PATIENCE) == 0
    assert lines[0] == lines[1]
    assert lines[0][1]["payments"] == {"A": 2, "B": 0}


async def test_a_client_that_stops_reading_is_cut_off_and_delays_nobody(tmp_path, monkeypatch):
    monkeypatch.setattr(link, "MAX_BACKLOG_BYTES", 50_000)
    async with hosting(market_setup(DUEL, DUEL), tmp_path) as hosted, client(hosted, "1/A") as deaf:
        await deaf.next("ask")
        deaf.socket.transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_RCVBUF, 4_096
        )
        deaf.socket.transport.pause_reading()
        for _ in range(6_000):
            if not hosted.session.people["1/A"].present:
                break
            hosted.auctioneer.control(
                Control(action="message", text="é" * 2_000, participant="1/A")
            )
            await asyncio.sleep(0)
        await play(hosted, "2/A", "2/B")
        await until(lambda: not hosted.session.people["1/A"].present)


async def test_a_hard_problem_in_one_group_delays_no_other(tmp_path, monkeypatch):
    entered, release, solve = threading.Event(), threading.Event(), Paths.best_move

    def slowly(*arguments):
        entered.set()
        assert release.wait(PATIENCE)
        return solve(*arguments)

    monkeypatch.setattr(Paths, "best_move", slowly)
    large = written(
        " ".join("abcdefghijkl"), A=best(1, a=1), B=best(1, a=1) | {"strategy": "sincere"}
    )
    async with (
        hosting(market_setup(large, DUEL, mechanism="idt"), tmp_path) as hosted,
        client(hosted, "1/A") as a,
    ):
        await a.bid(await a.next("ask"), [[1, 0, 0] + [0] * 9, [0, 1, 1] + [0] * 9, [1] * 12])
        await until(lambda: not hosted.session.auctions[1, 1].waiting)
        await play(hosted, "2/A", "2/B")
        assert entered.is_set()
        assert hosted.session.auctions[1, 1].history == []
        release.set()
        await a.next("ask", "result")


async def test_a_silent_link_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr("server.hosting.PING_SECONDS", 0.2)
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as silent:
        await silent.next("ask")
        silent.socket.transport.pause_reading()
        await until(lambda: not hosted.session.people["A"].present)


async def test_a_servers_own_bot_that_fails_is_reported_and_replaced(tmp_path, monkeypatch, caplog):
    class Fragile(Strategy):
        def bid(self, view):
            return super().bid(view) if view.round < 2 else 1 / 0

    monkeypatch.setitem(CATALOGUE, "fragile", Fragile)
    data = written("a", A=best(1, a=5) | {"strategy": "fragile"}, B=best(1, a=3))
    async with hosting(market_setup(data), tmp_path) as hosted:
        await play(hosted)
    assert hosted.session.auctions[1, 1].result.payments == {"A": 3, "B": 0}
    assert "Fragile in seat A, round 2: ZeroDivisionError" in caplog.text


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux's prlimit")
async def test_a_real_write_failure_pauses_a_real_server(tmp_path, market_file):
    with serving(market_file(DUEL), "--port", 0, "--db", tmp_path / "j.db") as (server, line):
        server.rlimit(psutil.RLIMIT_FSIZE, (1, psutil.RLIM_INFINITY))
        async with connect(line["url"], proxy=None) as raw:
            await (a := Client(raw)).send("hello", protocol=1, code=line["seats"]["A"])
            assert "cannot save to its disk" in (await a.next("state"))["paused"]
            server.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
            await a.bid(await a.next("ask"), [[1]])
            await a.next("accepted")
