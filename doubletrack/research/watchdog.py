"""Runs a simulation so that a bot that hangs is reported, and nothing else stops."""

import contextlib
import ctypes
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from doubletrack.errors import StrategyError
from doubletrack.plugins.threads import HANG_SECONDS, is_ours, start_thread
from doubletrack.simulate import Simulation

T = TypeVar("T")


class Hung(StrategyError):
    pass


class _Abandoned(BaseException):
    """Raised inside a hung bot, past its `except Exception`."""


def watched(simulation: Simulation, work: Callable[[], T], seconds: float = HANG_SECONDS) -> T:
    """`work` drives the simulation. One bot may think for `seconds` in one round."""
    if all(map(is_ours, simulation.bots.values())):
        return work()
    thread, future = start_thread(work)
    try:
        _wait(future, simulation, seconds)
    except BaseException:  # Ctrl-C too, after which a notebook lives on.
        # Stops a busy loop from burning a core. A thread that is asleep is left to sleep.
        with contextlib.suppress(AttributeError):
            if not future.done():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread.ident or 0), ctypes.py_object(_Abandoned)
                )
        raise
    return future.result()


def _wait(future: Future[T], simulation: Simulation, seconds: float) -> None:
    seen, since = None, time.monotonic()
    while not wait([future], timeout=min(0.2, seconds)).done:
        bot = simulation.thinking
        if (now := (bot, simulation.auction.round)) != seen:
            seen, since = now, time.monotonic()
        elif bot and not is_ours(bot) and time.monotonic() - since >= seconds:
            raise Hung(str(bot.error(f"no answer within {seconds:g} seconds")))
