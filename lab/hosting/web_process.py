"""Keeps a web process running beside the auctioneer, so that pages cannot slow bids."""

import asyncio
import contextlib
import logging
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator

from doubletrack import InputError
from lab.hosting.web_settings import Settings

READY = b"ready\n"
_RESTART_SECONDS = 0.5
_STOP_SECONDS = 5


async def _start(settings: Settings) -> Process:
    """It lives while its standard input stays open, so it cannot outlive a killed server."""
    words = (sys.executable, "-P", "-m", "lab.web")
    process = await asyncio.create_subprocess_exec(*words, stdin=PIPE, stdout=PIPE)
    assert process.stdin and process.stdout
    try:
        process.stdin.write(settings.to_json().encode() + b"\n")
        if (said := await process.stdout.readline()).strip() != READY.strip():
            raise InputError(said.decode(errors="replace").strip() or "the web pages did not start")
    except BaseException:
        await _stop(process)
        raise
    return process


async def _stop(process: Process) -> None:
    assert process.stdin
    process.stdin.close()
    try:
        await asyncio.wait_for(process.wait(), _STOP_SECONDS)
    except TimeoutError:
        process.kill()
        await process.wait()


@contextlib.asynccontextmanager
async def web_process(settings: Settings) -> AsyncIterator[None]:
    process = await _start(settings)

    async def restart_if_it_dies() -> None:
        nonlocal process
        while True:
            await process.wait()
            logging.getLogger("doubletrack").error("The web pages stopped, and are restarting.")
            await asyncio.sleep(_RESTART_SECONDS)
            with contextlib.suppress(InputError):
                process = await _start(settings)

    watching = asyncio.create_task(restart_if_it_dies())
    try:
        yield
    finally:
        watching.cancel()
        await _stop(process)
