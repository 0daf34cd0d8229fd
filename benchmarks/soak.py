"""Kills a lab session's server at random moments, and checks that nothing was lost.

python -m benchmarks.soak [KILLS]
"""

import asyncio
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from benchmarks.processes import started
from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack.wire import messages as wire
from doubletrack.wire.requests import Request
from lab.local import COMMAND
from lab.results.tables import Results
from strategies.catalogue import maker

EXPERIMENT = """
participants = 8
spare_codes = 0
paid_periods = {periods}
seed = 7_000_000_000_000
matching = "stranger"
values = {{ max_value = 40 }}
timing = {{ pace = 0.005 }}
treatments = [{{ name = "spdt" }}, {{ name = "sealed", mechanism = "vcg" }}]
questionnaire = [{{ key = "why", question = "Why?" }}]
"""


class Witness(BotPlayer):
    """Remembers what the server acknowledged and announced."""

    def __init__(self, url: str, code: str) -> None:
        super().__init__(Connection(url, code), maker("tremble:0.03"))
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
    kills: int
    bids: int
    slowest_rejoin: float
    results: Results


async def play(design: Path, journal: Path, kills: int, rng: random.Random) -> Soak:
    """Runs the same command again after each kill, until the session is over."""
    command = [
        *COMMAND,
        "serve",
        design,
        "--db",
        journal,
        "--port",
        0,
        "--start-when-full",
        "--json",
    ]
    bots: dict[str, Witness] = {}
    tasks: list[asyncio.Task[None]] = []
    first_line, done, slowest = None, 0, 0.0
    while not tasks or not all(task.done() for task in tasks):
        with started(command, stdout=subprocess.PIPE) as server:
            if done < kills and rng.random() < 0.15:
                await asyncio.sleep(rng.uniform(0.3, 1.5))  # Dies while starting or recovering.
                done += 1
                continue
            line = json.loads(await asyncio.to_thread(server.stdout.readline))
            up, first_line = time.monotonic(), first_line or line
            assert line == first_line, "the address and the codes must not change"
            bots = bots or {
                name: Witness(line["url"], code) for name, code in line["seats"].items()
            }
            tasks = tasks or [asyncio.create_task(bot.play()) for bot in bots.values()]
            async with asyncio.timeout(30):
                while not all(
                    b.welcomed > up or t.done() for b, t in zip(bots.values(), tasks, strict=True)
                ):
                    await asyncio.sleep(0.005)
            slowest = max(slowest, time.monotonic() - up)
            _, playing = await asyncio.wait(
                tasks, timeout=rng.uniform(0, 0.3) if done < kills else 600
            )
            done += bool(playing)
    await asyncio.gather(*tasks)
    results = Results(journal)
    _check_nothing_was_lost(bots, results)
    return Soak(done, sum(len(bot.accepted) for bot in bots.values()), slowest, results)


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


async def soak(folder: Path, kills: int, periods: int) -> Soak:
    design, rng = folder / "soak.toml", random.Random(kills)
    design.write_text(EXPERIMENT.format(periods=periods))
    calm = await play(design, folder / "calm.db", 0, rng)
    rough = await play(design, folder / "rough.db", kills, rng)
    for table in ("outcomes", "payments", "prices"):
        assert rough.results.tables[table] == calm.results.tables[table], f"the {table} differ"
    return rough


def main(kills: int) -> None:
    done = bids = 0
    slowest = 0.0
    while done < kills:
        with tempfile.TemporaryDirectory() as folder:
            found = asyncio.run(soak(Path(folder), kills - done, periods=12))
        done, bids, slowest = (
            done + found.kills,
            bids + found.bids,
            max(slowest, found.slowest_rejoin),
        )
    print(f"{done} kills; none of {bids:,} accepted bids lost; all rejoined within {slowest:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
