"""Runs code that may be slow, or may never return, without holding anything else up."""

import asyncio
import atexit
import threading
import time
import weakref
from collections.abc import Callable
from typing import TypeVar

from doubletrack.deadline import Deadline
from doubletrack.plugins.threads import HANG_SECONDS, is_ours, start_thread
from doubletrack.strategy import Bot

T = TypeVar("T")
_stopping = weakref.WeakSet[threading.Thread]()


def is_quick(bot: Bot) -> bool:
    """Whether asking this bot surely costs less than a thread would."""
    return is_ours(bot) and bot.seat.items.small


async def in_thread(work: Callable[[], T], deadline: Deadline | None = None) -> T:
    """If the caller is cancelled, any solving that `work` does is stopped."""
    limit = deadline or Deadline()
    thread, future = start_thread(limit.applied()(work))
    try:
        return await asyncio.wrap_future(future)
    except asyncio.CancelledError:
        limit.stop()
        _stopping.add(thread)
        raise


@atexit.register
def _let_threads_stop() -> None:
    """A thread that is still in HiGHS when Python exits aborts the process."""
    until = time.monotonic() + 1
    for thread in list(_stopping):
        thread.join(max(0, until - time.monotonic()))


async def think(bot: Bot, work: Callable[[], T], seconds: float = HANG_SECONDS) -> T:
    """Run a bot's turn in a thread. Someone else's bot is given up on after `seconds`."""
    try:
        async with asyncio.timeout(None if is_ours(bot) else seconds):
            return await in_thread(work)
    except TimeoutError:
        raise bot.error(f"no answer within {seconds:g} seconds") from None
