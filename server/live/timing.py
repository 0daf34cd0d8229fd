"""The clock of play, and the timers that run by it."""

import asyncio
import time
from collections.abc import Callable
from typing import Generic, TypeVar

Owner = TypeVar("Owner")


class PlayClock:
    """Seconds of play. It stands still while play is paused, so deadlines wait too."""

    def __init__(self, start: float) -> None:
        self._base = start
        self._since: float | None = None

    def now(self) -> float:
        return self._base + (0 if self._since is None else time.monotonic() - self._since)

    def run(self, running: bool) -> None:
        was_running = self._since is not None
        if running != was_running:
            self._base = self.now()
            self._since = time.monotonic() if running else None


class Timers(Generic[Owner]):
    """At most one timer for each owner. When it is due, `ring` is called with that owner.

    They do not stop with the clock, so whoever stops that must cancel them.
    """

    def __init__(self, clock: PlayClock, ring: Callable[[Owner], None]) -> None:
        self._clock, self._ring = clock, ring
        self._loop = asyncio.get_running_loop()
        self._set: dict[Owner, tuple[float, asyncio.Handle]] = {}

    def set(self, owner: Owner, at: float | None) -> None:
        """In place of the owner's last timer. None only cancels that."""
        if owner in self._set:
            last_at, handle = self._set[owner]
            if at == last_at:
                return
            handle.cancel()
            del self._set[owner]
        if at is None:
            return
        if (delay := at - self._clock.now()) > 0:
            self._set[owner] = at, self._loop.call_later(delay, self._fall_due, owner)
        else:
            self._set[owner] = at, self._loop.call_soon(self._fall_due, owner)

    def cancel_all(self) -> None:
        for owner in list(self._set):
            self.set(owner, None)

    def _fall_due(self, owner: Owner) -> None:
        del self._set[owner]
        self._ring(owner)
