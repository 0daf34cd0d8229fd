"""Nobody's bid stops anyone else, and whatever is slow can be stopped."""

import asyncio
import json
import signal
import subprocess
import threading
import time
from random import Random

import psutil
import pytest

from benchmarks.processes import alive, children, started
from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Market, Strategy, deadline, run
from doubletrack.auction.consistency import Consistency
from doubletrack.deadline import Deadline
from doubletrack.errors import OutOfTime
from doubletrack.wire.messages import read_message
from doubletrack.wire.requests import Control
from lab.hosting.local import COMMAND
from lab.results.tables import Results
from lab.watch.app import WatchApp
from server.session import live_auction as auction_module
from server.session.entries import BidPlaced
from tests.support.live import DUEL, PATIENCE, client, hosting, market_setup, until
from tests.support.markets import best, listing, written
from tests.support.ui import sees


def hard_market(**keys):
    """Packages that overlap at random, which would take HiGHS hours."""
    rng, names = Random(0), [f"i{n}" for n in range(150)]

    def packages():
        chosen = ["+".join(rng.sample(names, 7)) for _ in range(20)]
        return listing({package: rng.randint(990, 1_000) for package in chosen}) | keys

    return written(" ".join(names), **{f"B{n}": packages() for n in range(60)})


def deep_at_work(process):
    solver = any("highs_process" in word for word in process.cmdline()[-1:])
    return solver and process.cpu_times().user > 1.5 and process.cpu_percent(0.05) > 0


async def deep_in_a_solve(parent=None):
    """HiGHS's processes that are well into a solve, once there is one."""
    return await until(lambda: children(parent or psutil.Process(), deep_at_work))


def gone(processes):
    return not any(map(alive, processes))


async def play(hosted, *names):
    codes = hosted.session.plan.codes
    async with asyncio.timeout(PATIENCE):
        await asyncio.gather(
            *(BotPlayer(Connection(hosted.url, codes[n]), Strategy).play() for n in names)
        )


def test_a_deadline_ends_a_solve_and_the_next_one_works():
    with pytest.raises(OutOfTime, match="over 2 seconds"), Deadline(2).applied():
        run(Market(hard_market()), "vcg")
    odd_cycle = written(
        "a b c", **{n: listing({k: 2}) for n, k in zip("ABC", ["a+b", "b+c", "a+c"], strict=True)}
    )
    assert run(Market(odd_cycle), "vcg").welfare == 2


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("words", [["run"], ["serve", "--port", 0]])
async def test_ctrl_c_or_a_kill_ends_the_command_and_its_solver(market_file, words, sign):
    market = market_file(hard_market(strategy="sincere"))
    usual = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "preexec_fn": usual}
    with started([*COMMAND, *words, market, "--mechanism", "vcg"], **pipes) as command:
        solvers = await deep_in_a_solve(command)
        command.send_signal(sign)
        status = command.wait(PATIENCE)
        await until(lambda: gone(solvers))
        if sign == signal.SIGINT:
            assert (status, command.stderr.read()) == (130, "Stopped.\n")


async def test_the_console_shows_a_long_solve_and_voiding_stops_it(tmp_path):
    setup = market_setup(hard_market(strategy="sincere"), DUEL, mechanism="vcg")
    async with hosting(setup, tmp_path) as hosted:
        solvers = await deep_in_a_solve()
        await play(hosted, "2/A", "2/B")
        async with client(hosted, "host") as host:
            while not (overview := await host.next("overview"))["groups"][0]["solving"]:
                pass
        async with WatchApp(lambda app: asyncio.Event().wait()).run_test() as pilot:
            pilot.app.receive(read_message(json.dumps(host.seen[0])))
            pilot.app.receive(read_message(json.dumps(overview)))
            await sees(pilot.app, "Solving (voiding stops it): group 1")
        hosted.auctioneer.control(Control(action="void", group=1))
        await until(lambda: gone(solvers))
        await hosted.finished()
    assert hosted.session.auctions[1, 1].result.reason == "the host voided this period"


async def test_when_time_runs_out_the_server_voids_the_auction_in_its_own_name(tmp_path):
    data = hard_market(strategy="sincere")
    setup = market_setup(data, timing={"solve_seconds": 2.0}, mechanism="vcg", penalty=5)
    async with hosting(setup, tmp_path) as hosted:
        await hosted.finished()
    reason = "the server could not go on: solving took over 2 seconds"
    assert hosted.session.alarms == [f"Period 1, group 1 is void: {reason}"]
    # Nor may the export wait for ever for that market's benchmark.
    with pytest.warns(UserWarning, match="no benchmark"):
        tables = Results(tmp_path / "journal.db").tables
    (auction,) = tables["auctions"]
    assert (auction["reason"], auction["stopped"], auction["revenue"]) == (reason, 1, 0)
    assert [row["event"] for row in tables["events"]] == ["server started", "server voided"]


@pytest.fixture
def endless_audit(monkeypatch):
    """Audits of bids for two items go on until they are stopped. Yields whether one is running."""
    running, extended = threading.Event(), Consistency.extended

    def extend(self, observations):
        try:
            while len(observations[0].prices) == 2:
                running.set()
                deadline.check()
                time.sleep(0.001)
        finally:
            if len(observations[0].prices) == 2:
                running.clear()
        return extended(self, observations)

    monkeypatch.setattr(Consistency, "extended", extend)
    return running


async def test_a_slow_audit_holds_up_nobody_else_and_is_refused_in_the_end(tmp_path, endless_audit):
    two = written("a b", A=best(1, a=1), B=best(1, a=1))
    async with (
        hosting(market_setup(two, DUEL, audit="warn"), tmp_path) as hosted,
        client(hosted, "1/A") as a,
    ):
        ask = await a.next("ask")
        await a.bid(ask, [[1, 0]])
        await until(endless_audit.is_set)
        await play(hosted, "2/A", "2/B")
        assert endless_audit.is_set()
        hosted.auctioneer.control(Control(action="void", group=1))
        assert await a.refusal() == "stale"
        assert not endless_audit.is_set()
    (tmp_path / "journal.db").unlink()
    setup = market_setup(two, audit="warn", timing={"solve_seconds": 0.2})
    async with hosting(setup, tmp_path) as hosted, client(hosted, "A") as a:
        await a.bid(await a.next("ask"), [[1, 0]])
        assert "took over 0.2 seconds" in (await a.next("refused", code="too_large"))["detail"]
        assert hosted.session.auctions[1, 1].waiting == ["A", "B"]


async def test_after_a_resume_a_results_benchmark_is_solved_off_the_loop(tmp_path, monkeypatch):
    async with hosting(market_setup(DUEL), tmp_path) as hosted:
        await play(hosted, "A", "B")
    release, solve = threading.Event(), auction_module.benchmark
    monkeypatch.setattr(auction_module, "benchmark", lambda m: release.wait(PATIENCE) and solve(m))
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as a:
        assert (await a.next("result"))["vcg_payment"] is None
        release.set()
        assert (await a.next("result"))["vcg_payment"] == 3


async def test_a_stand_ins_demand_set_may_be_longer_than_a_written_bid(tmp_path):
    names = [f"i{n}" for n in range(93)]
    pairs = {f"{a}+{b}": 1 for n, a in enumerate(names) for b in names[:n]}
    data = written(" ".join(names), A=listing(pairs) | {"strategy": "sincere"}, B=best(1, i0=1))
    assert len(pairs) > 4_096
    async with hosting(market_setup(data, mechanism="idt"), tmp_path) as hosted:
        auction = hosted.session.auctions[1, 1]
        await until(lambda: auction.sources or auction.result)
        assert (auction.sources, auction.result) == ({"A": "bot"}, None)
    assert Results(tmp_path / "journal.db").tables["bids"][0]["client"] == "(server)"


async def test_an_inconsistent_first_bid_after_a_timeout_is_refused_with_a_way_out(tmp_path):
    wants = zip("BCDE", "aabb", strict=True)
    bots = {name: best(1, **{item: 9}) | {"strategy": "sincere"} for name, item in wants}
    data = written("a b", A=best(1, a=9), **bots)
    timing = {"first_round_seconds": 0.1, "round_seconds": 500.0}
    async with hosting(market_setup(data, timing=timing, audit="refuse"), tmp_path) as hosted:
        await until(lambda: hosted.session.auctions[1, 1].history)
        async with client(hosted, "A") as a:
            ask = await a.next("ask")
            # It wants a at a price of 1, and not when it is free.
            bids = [
                {"markets": each["markets"], "bundles": [[each["prices"][0], 0]]}
                for each in ask["questions"]
            ]
            await a.send("bid", period=1, round=2, bids=bids)
            refusal = await a.next("refused", code="inconsistent")
            await a.send("bid", period=1, round=2, bids=refusal["acceptable"])
            await a.next("accepted")


async def test_a_slow_replay_can_be_stopped(tmp_path, endless_audit):
    two = written("a b", A=best(1, a=1))
    setup = market_setup(two, audit="warn", mechanism="idt")
    async with hosting(setup, tmp_path) as hosted:
        bid = BidPlaced(
            period=1,
            group=1,
            round=1,
            seat="A",
            source="bot",
            bids=[{"markets": ["main"], "bundles": [[1, 0]]}],
        )
        hosted.auctioneer.recorder.record(bid, 0, milestone=False)
    resuming = asyncio.create_task(hosting(setup, tmp_path).__aenter__())
    await until(endless_audit.is_set)
    resuming.cancel()
    await until(lambda: not endless_audit.is_set())
