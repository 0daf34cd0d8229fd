"""Commit, then tell. Entries are committed in groups, off the event loop."""

import asyncio
import queue
import sqlite3
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable

from server.journal import Row, Writer
from server.live.link import Link
from server.session.entries import BidPlaced, Entry

_RETRY_SECONDS = 0.5
_GATHER_SECONDS = 0.005


class Recorder:
    """Holds each message back until every entry made before it is on the disk."""

    def __init__(
        self, writer: Writer, count: int, on_trouble: Callable[[str | None], None]
    ) -> None:
        self._writer = writer
        self._on_trouble = on_trouble
        self._loop = asyncio.get_running_loop()
        self._made = self._committed = count
        self._rows: list[Row] = []
        self._held: deque[tuple[int, Link, str | None]] = deque()
        self._busy = self._urgent = self._failing = False
        self._timer: asyncio.TimerHandle | None = None
        self._idle = asyncio.Event()
        self._idle.set()
        self._batches = queue.SimpleQueue[list[Row] | None]()
        self._thread = threading.Thread(target=self._write, name="journal", daemon=True)
        self._thread.start()

    def record(self, entry: Entry, clock: float) -> None:
        self._made += 1
        self._rows.append((self._made, time.time(), clock, entry.to_json()))
        self._idle.clear()
        self._urgent |= not isinstance(entry, BidPlaced)
        self._plan_commit()

    def _plan_commit(self) -> None:
        """A bid waits a moment for the rest of its round, so that they share one commit."""
        if self._busy or (self._timer and not self._urgent):
            return
        if self._timer:
            self._timer.cancel()
            self._timer = None
        if self._urgent:
            self._busy = True
            self._loop.call_soon(self._flush)
        else:
            self._timer = self._loop.call_later(_GATHER_SECONDS, self._flush)

    def tell(self, link: Link, text: str | None) -> None:
        """Send `text` in its turn; or, for None, close the link in its turn."""
        if self._committed == self._made:
            link.deliver(text)
        else:
            self._held.append((self._made, link, text))

    async def settled(self) -> None:
        await self._idle.wait()

    def close(self) -> None:
        self._batches.put(None)
        self._thread.join()

    def _flush(self) -> None:
        batch, self._rows = self._rows, []
        self._busy, self._urgent, self._timer = True, False, None
        self._batches.put(batch)

    def _write(self) -> None:
        while (batch := self._batches.get()) is not None:
            try:
                self._writer.append(batch)
            except sqlite3.Error as error:
                self._loop.call_soon_threadsafe(self._failed, batch, str(error))
            else:
                self._loop.call_soon_threadsafe(self._written, batch[-1][0])
        self._writer.close()

    def _failed(self, batch: list[Row], cause: str) -> None:
        self._rows[:0] = batch
        self._loop.call_later(_RETRY_SECONDS, self._flush)
        if not self._failing:
            self._failing = True
            self._on_trouble(cause)

    def _written(self, number: int) -> None:
        self._committed = number
        self._busy = False
        if self._rows:
            self._plan_commit()
        else:
            self._idle.set()
        due = defaultdict[Link, list[str | None]](list)
        while self._held and self._held[0][0] <= number:
            _, link, text = self._held.popleft()
            due[link].append(text)
        for link, texts in due.items():
            link.deliver(*texts)
        if self._failing:
            self._failing = False
            self._on_trouble(None)
