"""Going on from a journal, whichever release began it."""

import asyncio
import contextlib
import shutil
import sqlite3
import zlib
from pathlib import Path

import pytest

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Strategy
from server.design.loading import load_design
from server.design.setup import for_experiment
from tests.support.live import hosting, until


def released(name, folder):
    """A journal that the first release wrote, less its port, which may be taken by now."""
    path = Path(shutil.copy(Path(__file__).parent / f"{name}-version-1.db", folder / "journal.db"))
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.create_function("crc", 1, lambda text: zlib.crc32(text.encode()))
        database.execute("UPDATE entries SET entry = json_set(entry, '$.port', 0) WHERE number = 2")
        database.execute("UPDATE entries SET checksum = crc(entry)")
    return path


async def play_on(hosted):
    """P01 comes, and plays until their table has closed two more rounds."""
    session = hosted.session
    player = BotPlayer(Connection(hosted.url, session.plan.codes["P01"]), Strategy)
    playing = asyncio.create_task(player.play())
    await until(session.to_seat)
    if session.schedule is None:
        hosted.auctioneer.start()
    await until(lambda: session.people["P01"].table)
    table = session.people["P01"].table
    before = len(table.history)
    await until(lambda: len(table.history) >= before + 2)
    playing.cancel()
    return table


@pytest.mark.parametrize("name", ["classroom", "collusion"])
async def test_a_journal_begun_with_an_old_built_in_resumes_under_its_old_rules(tmp_path, name):
    released(name, tmp_path)
    async with hosting(for_experiment(load_design(name)), tmp_path) as hosted:
        table = await play_on(hosted)
    assert hosted.resumed
    assert (table.treatment.mechanism, table.treatment.ties) == ("spdt", "fixed")
