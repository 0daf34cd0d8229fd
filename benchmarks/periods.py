"""A long session: the server's memory from period to period, and the time to restart."""

import asyncio
import tempfile
import time
from pathlib import Path

from benchmarks.processes import megabytes, serving
from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Strategy
from server.journal import replay

EXPERIMENT = """
participants = 8
paid_periods = 101
seed = 1_000_000_000_000
matching = "stranger"
timing = { pace = 0 }
treatments = [{ name = "spdt" }]
"""
CHECKPOINTS = (10, 25, 50, 100)


async def main(folder: Path) -> None:
    design, journal = folder / "long.toml", folder / "long.db"
    design.write_text(EXPERIMENT)
    memory = {}
    with serving(design, "--db", journal, "--port", 0, "--start-when-full") as (server, line):
        bots = [
            BotPlayer(Connection(line["url"], code), Strategy)
            for code in list(line["seats"].values())[:8]
        ]
        playing = asyncio.gather(*(bot.play() for bot in bots))
        async with asyncio.timeout(900):
            for period in CHECKPOINTS:
                while len(bots[0].results) < period:
                    await asyncio.sleep(0.02)
                memory[period] = megabytes(server)
            await playing
    seconds, began = {}, time.process_time()
    for _, record, change in replay(journal):
        for auction in change.ended:
            seconds[auction.period] = (record.number, time.process_time() - began)
    print("| Periods | Server MB | Entries | Seconds to restart | ms an entry |")
    print("|---" * 5 + "|")
    for period in CHECKPOINTS:
        entries, spent = seconds[period]
        restart = f"{entries:,} | {spent:.1f} | {1_000 * spent / entries:.3f}"
        print(f"| {period} | {memory[period]:.0f} | {restart} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        asyncio.run(main(Path(temporary)))
