"""Other people's code may never return, so it is run in a thread that can be left behind."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol, TypeVar

T = TypeVar("T")
HANG_SECONDS = 10.0


class _Bot(Protocol):
    @property
    def strategy(self) -> object: ...


def is_ours(bot: _Bot) -> bool:
    return type(bot.strategy).__module__.startswith("doubletrack.")


def start_thread(work: Callable[[], T]) -> tuple[threading.Thread, Future[T]]:
    """A daemon thread. An executor's threads would keep the process alive after Ctrl-C."""
    future = Future[T]()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    # In this thread's context, so that a deadline holds there too.
    thread = threading.Thread(target=contextvars.copy_context().run, args=[run], daemon=True)
    thread.start()
    return thread, future
