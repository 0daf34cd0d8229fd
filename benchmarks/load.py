"""The server under load, with a durable journal, beside oTree and a bare websockets echo.

oTree pins an old websockets, so it needs a virtual environment of its own:

    python -m venv otree-venv && otree-venv/bin/pip install otree==6.0.15
    python -m benchmarks.load otree-venv
"""

import asyncio
import gc
import resource
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks import load_clients as clients
from benchmarks.processes import cpu_seconds, megabytes
from server.journal import records

_MOST_SECONDS = 120
_TURNS = 5


class Run(NamedTuple):
    bids: int
    cpu_ms_a_bid: float
    median_ms: float
    p95_ms: float
    p99_ms: float
    slowest_result_ms: float
    megabytes: float


async def drive(arena: clients.Arena, rounds: int, pace: float = 0) -> Run:
    """Latency is from a group's last bid until all four have the next prices."""
    server, groups = arena
    delays: list[float] = []
    endings: list[float] = []
    bids = 0

    async def play(number: int, group: list[clients.Client]) -> None:
        nonlocal bids
        first = time.perf_counter() + pace * number / len(groups)
        for count in range(rounds):
            await asyncio.sleep(first + pace * count - time.perf_counter())
            for client in group:
                if await client.bid():
                    bids, last = bids + 1, time.perf_counter()
            going = [await client.next_prices() for client in group]
            (delays if all(going) else endings).append(1_000 * (time.perf_counter() - last))
            if not all(going):
                return

    await asyncio.sleep(2)  # Lets a server finish starting.
    before = cpu_seconds(server)
    async with asyncio.timeout(_MOST_SECONDS):
        await asyncio.gather(*(play(*each) for each in enumerate(groups)))
    cpu = 1_000 * (cpu_seconds(server) - before) / bids
    p95, *_, p99 = statistics.quantiles(delays, n=100, method="inclusive")[94:]
    return Run(
        bids, cpu, statistics.median(delays), p95, p99, max(endings, default=0), megabytes(server)
    )


async def main(venv: Path, scratch: Path) -> None:
    def folder() -> Path:
        return Path(tempfile.mkdtemp(dir=scratch))

    # Taken in turns, so that a busy spell on the machine falls on all three alike.
    costs: list[tuple[float, float, float]] = []
    for _ in range(_TURNS):
        async with clients.otree(venv, folder(), 10) as arena:
            otree = await drive(arena, 15)
        async with clients.doubletrack(folder(), 10) as arena:
            ours = await drive(arena, 1_000)
        async with clients.echo(10) as arena:
            echo = await drive(arena, 500)
        costs.append((ours.cpu_ms_a_bid, otree.cpu_ms_a_bid, echo.cpu_ms_a_bid))
    medians = [statistics.median(each) for each in zip(*costs, strict=True)]
    savings = sorted(theirs / own for own, theirs, _ in costs)
    print(
        "CPU a bid, 10 groups: {:.3f} ms; oTree {:.2f} ms; echo {:.3f} ms\n".format(*medians)
        + f"  1/{statistics.median(savings):.1f} of oTree's (target 1/30), "
        f"from 1/{savings[0]:.1f} to 1/{savings[-1]:.1f}\n"
        f"  {statistics.median(own / floor for own, _, floor in costs):.1f} times the echo's"
    )
    async with clients.otree(venv, folder(), 1) as arena:
        otree_alone = await drive(arena, 100)
    async with clients.doubletrack(home := folder(), 250) as arena:
        before = psutil.cpu_times()
        crowd = await drive(arena, 100, pace=1)
        spent = [now - then for now, then in zip(psutil.cpu_times(), before, strict=True)]
        stolen = dict(zip(before._fields, spent, strict=True)).get("steal", 0) / sum(spent)
        arena[0].kill()
    accepted = sum(c.accepted for group in arena[1] for c in group if isinstance(c, clients.Bidder))
    kept = sum(record.entry.type == "bid" for record in records(home / "journal.db"))
    print(
        f"1,000 bidders: {crowd.bids} bids sent, {accepted} accepted, {kept} kept after kill -9\n"
        f"  median {crowd.median_ms:.1f} ms, p99 {crowd.p99_ms:.1f} ms; {crowd.megabytes:.0f} MB\n"
        f"  the slowest final result, with its VCG benchmark: {crowd.slowest_result_ms:.0f} ms\n"
        f"  oTree's median for one group: {otree_alone.median_ms:.1f} ms\n"
        f"  CPU time that the hypervisor took away meanwhile: {stolen:.0%}"
    )


if __name__ == "__main__":
    gc.disable()  # Or the clients' own pauses would count against the servers.
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8_192), most))
    with tempfile.TemporaryDirectory() as temporary:
        asyncio.run(main(Path(sys.argv[1]), Path(temporary)))
