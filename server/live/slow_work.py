"""Work that bids can make slow. It runs off the event loop, for a limited time, and can stop."""

import time
from collections.abc import Callable
from typing import TypeVar

from doubletrack.deadline import Deadline
from server.session.table import Table
from strategies.threads import in_thread

T = TypeVar("T")
_WORTH_SHOWING = 1


class SlowWork:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._running: dict[Deadline, Table] = {}

    async def do(self, table: Table, work: Callable[[], T]) -> T:
        """Raises `OutOfTime` if it takes too long, or is stopped."""
        self._running[deadline := Deadline(self.seconds)] = table
        try:
            return await in_thread(work, deadline)
        finally:
            del self._running[deadline]

    def stop(self, table: Table | None = None) -> None:
        """One auction's work, or all."""
        for deadline, owner in self._running.items():
            if table in (None, owner):
                deadline.stop()

    def times(self) -> dict[Table, int]:
        """For how many seconds each auction's longest work has run, where that is noticeable."""
        now = time.monotonic()
        # Latest first, so that a table's earliest work has the last word.
        times = {table: int(now - each.began) for each, table in reversed(self._running.items())}
        return {table: seconds for table, seconds in times.items() if seconds >= _WORTH_SHOWING}
