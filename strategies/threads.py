"""Runs code that may be slow, or may never return, without holding anything else up."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from doubletrack.strategy import Bot

T = TypeVar("T")
HANG_SECONDS = 10.0


def is_quick(bot: Bot) -> bool:
    """Whether asking this bot surely costs less than a thread would."""
    return is_ours(bot) and bot.seat.items.small


def is_ours(bot: Bot) -> bool:
    return type(bot.strategy).__module__.startswith(("strategies.", "doubletrack."))


def start_thread(work: Callable[[], T]) -> tuple[threading.Thread, Future[T]]:
    """A daemon thread. An executor's threads would keep the process alive after Ctrl-C."""
    future = Future[T]()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread, future


async def in_thread(work: Callable[[], T]) -> T:
    return await asyncio.wrap_future(start_thread(work)[1])


async def think(bot: Bot, work: Callable[[], T], seconds: float = HANG_SECONDS) -> T:
    """Run a bot's turn in a thread. Someone else's bot is given up on after `seconds`."""
    try:
        async with asyncio.timeout(None if is_ours(bot) else seconds):
            return await in_thread(work)
    except TimeoutError:
        raise bot.error(f"no answer within {seconds:g} seconds") from None
