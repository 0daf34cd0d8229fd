"""Kills a lab session's server at random moments, and checks that nothing was lost.

python -m benchmarks.soak [KILLS] [SEED]
"""

import asyncio
import contextlib
import itertools
import json
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.processes import started
from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack.bots.catalogue import maker
from doubletrack.wire import messages as wire
from doubletrack.wire.requests import Request
from lab.hosting.local import COMMAND
from lab.results.tables import Results
from server.journal import lacks_log
from server.journal.layout import log_of

EXPERIMENT = """
participants = 8
spare_codes = 0
paid_periods = {periods}
seed = {seed}
matching = "stranger"
values = {{ max_value = 40 }}
timing = {{ pace = 0.005 }}
treatments = [
    {{ name = "guarded", mechanism = "spdt+guard", ties = "random" }},
    {{ name = "paper", audit = "warn" }},
    {{ name = "sealed", mechanism = "vcg", ties = "random", feedback = true }},
]
questionnaire = [{{ key = "why", question = "Why?" }}]
"""
SIGNALS = (signal.SIGKILL, signal.SIGHUP, signal.SIGTERM)
HABITS = ("tremble:0.03", "drop-ties", "zigzag")


class Witness(BotPlayer):
    """Remembers what the server acknowledged and announced."""

    def __init__(self, url: str, code: str, habit: str) -> None:
        super().__init__(Connection(url, code), maker(habit))
        self.accepted: set[tuple[int, int]] = set()
        self.announced: set[tuple[int, int, str, tuple[int, ...]]] = set()
        self.welcomed = 0.0

    async def react(self, event: object) -> Request | None:
        if isinstance(event, wire.Welcome):
            self.welcomed = time.monotonic()
        elif isinstance(event, wire.Accepted):
            self.accepted.add((event.period, event.round))
        elif isinstance(event, wire.Ask):
            self.announced |= {
                (event.period, event.round, *each) for each in event.by_market().items()
            }
        return await super().react(event)


class Soak(NamedTuple):
    kills: Counter[str]
    bids: int
    slowest_rejoin: float
    results: Results


async def play(design: Path, journal: Path, kills: int, rng: random.Random) -> Soak:
    """Serves the design once, and after each kill the journal alone, until the session is over."""
    words: list[object] = [design, "--port", 0]
    bots: dict[str, Witness] = {}
    tasks: list[asyncio.Task[None]] = []
    first_line, done, slowest = None, Counter[str](), 0.0
    while not tasks or not all(task.done() for task in tasks):
        command = [*COMMAND, "serve", *words, "--db", journal, "--start-when-full", "--json"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with started(command, preexec_fn=_heed_hangups, **pipes) as server:
            sign, more = rng.choice(SIGNALS), done.total() < kills
            if first_line and more and rng.random() < 0.15:
                await asyncio.sleep(rng.uniform(0.3, 1.5))  # Dies while starting or recovering.
                await _stop(server, sign)
                done[sign.name] += 1
                continue
            line = json.loads(await asyncio.to_thread(server.stdout.readline))
            up, first_line, words = time.monotonic(), first_line or line, []
            assert line == first_line, "the address and the codes must not change"
            seats = zip(line["seats"].items(), itertools.cycle(HABITS))
            bots = bots or {
                name: Witness(line["url"], code, habit) for (name, code), habit in seats
            }
            tasks = tasks or [asyncio.create_task(bot.play()) for bot in bots.values()]
            async with asyncio.timeout(30):
                while not all(
                    b.welcomed > up or t.done() for b, t in zip(bots.values(), tasks, strict=True)
                ):
                    await asyncio.sleep(0.005)
            slowest = max(slowest, time.monotonic() - up)
            _, playing = await asyncio.wait(tasks, timeout=rng.uniform(0, 0.3) if more else 600)
            await _stop(server, sign)
            done[sign.name] += bool(playing)
            if sign != signal.SIGKILL and playing:
                assert not log_of(journal).exists(), "an orderly stop left a second file"
                assert not lacks_log(journal), "an orderly stop left the file incomplete"
    await asyncio.gather(*tasks)
    # At the finish the one file is whole, even if the server was then killed.
    results = Results(Path(shutil.copy(journal, journal.with_suffix(".copy"))))
    assert results.finished
    _check_nothing_was_lost(bots, results)
    return Soak(done, sum(len(bot.accepted) for bot in bots.values()), slowest, results)


def _heed_hangups() -> None:
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # This may itself be running under nohup.


async def _stop(server: psutil.Popen, sign: signal.Signals) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        server.send_signal(sign)
    await asyncio.to_thread(server.wait, 30)


def _check_nothing_was_lost(bots: dict[str, Witness], results: Results) -> None:
    bids = Counter(
        (b["participant"], b["period"], b["round"], b["market"]) for b in results.tables["bids"]
    )
    assert set(bids.values()) == {1}, "a bid was recorded twice"
    kept, prices = {key[:3] for key in bids}, dict[tuple[object, ...], tuple[int, ...]]()
    for row in results.tables["prices"]:
        key = row["period"], row["group"], row["round"], row["market"]
        prices[key] = (*prices.get(key, ()), row["price"])
    group = {
        (row["participant"], row["period"]): row["group"] for row in results.tables["outcomes"]
    }
    for name, bot in bots.items():
        assert all((name, *place) in kept for place in bot.accepted), "an accepted bid was lost"
        for period, number, market, told in bot.announced:
            assert prices[period, group[name, period], number, market] == told, "a price was lost"


async def soak(folder: Path, kills: int, periods: int, seed: int = 0) -> Soak:
    design, rng = folder / "soak.toml", random.Random(f"{seed}/{kills}")
    design.write_text(EXPERIMENT.format(periods=periods, seed=rng.randrange(10**13, 10**14)))
    calm = await play(design, folder / "calm.db", 0, rng)
    rough = await play(design, folder / "rough.db", kills, rng)
    for table in ("outcomes", "payments", "prices", "bills", "remedies"):
        assert rough.results.tables[table] == calm.results.tables[table], f"the {table} differ"
    return rough


def main(kills: int = 1_000, seed: int = 0) -> None:
    done, bids, remedies, slowest = Counter[str](), 0, 0, 0.0
    while done.total() < kills:
        with tempfile.TemporaryDirectory() as folder:
            found = asyncio.run(soak(Path(folder), kills - done.total(), periods=4, seed=seed))
        done, bids, slowest = (
            done + found.kills,
            bids + found.bids,
            max(slowest, found.slowest_rejoin),
        )
        remedies += len(found.results.tables["remedies"])
        print(
            f"{done.total()} kills {dict(done)}; none of {bids:,} accepted bids lost; "
            f"the same {remedies:,} remedies; all rejoined within {slowest:.1f} s",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
