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
from server.session.entries import Entry

_RETRY_SECONDS = 0.5
_GATHER_SECONDS = 0.005
_PROBE_SECONDS = 1
_DISK_PATIENCE = 3


class Recorder:
    """Writes entries to the journal, and holds each message back until those before it are safe.

    Call `record` with each entry, and then `tell` with each message that follows from it. Neither
    waits: one thread commits a batch of entries at a time, and the messages that were held for it
    are then sent, in order. A commit that fails is tried again until it succeeds; `on_trouble`
    hears the cause, and None once it is mended. All methods are for the event loop.
    """

    def __init__(
        self,
        writer: Writer,
        count: int,
        on_trouble: Callable[[str | None], None],
        on_rescue: Callable[[str], None],
    ) -> None:
        self._writer = writer
        self._on_trouble = on_trouble
        self._on_rescue = on_rescue
        self._loop = asyncio.get_running_loop()
        self._made = self._committed = count
        self._rows: list[Row] = []
        self._held: deque[tuple[int, Link, str | None]] = deque()
        self._busy = self._urgent = self._milestone = self._closed = False
        self._failure: str | None = None
        self._last_written = 0.0
        self._timer: asyncio.TimerHandle | None = None
        self._idle = asyncio.Event()
        self._idle.set()
        self._batches = queue.SimpleQueue[tuple[list[Row], bool] | None]()
        self._thread = threading.Thread(target=self._write, name="journal", daemon=True)
        self._thread.start()

    def record(self, entry: Entry, clock: float, milestone: bool, urgent: bool = True) -> None:
        """After a `milestone`, the journal's one file is made whole before anyone is told.

        An entry that is not `urgent` waits a moment for others to share its commit.
        """
        self._milestone |= milestone
        self._made += 1
        self._rows.append((self._made, time.time(), clock, entry.to_json()))
        self._idle.clear()
        self._urgent |= urgent
        self._plan_commit()

    def _plan_commit(self) -> None:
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

    async def committed(self) -> None:
        """Wait for the entries made so far. In a busy room, there may never be none to wait for."""
        made = self._made
        while self._committed < made:
            await asyncio.sleep(0.005)

    async def fault(self) -> str | None:
        """What is wrong with the disk, if anything. If nothing was written lately, this writes."""
        asked = time.monotonic()
        if asked - self._last_written > _PROBE_SECONDS:
            self._write_soon()
        while self._last_written < asked - _PROBE_SECONDS and not self._failure:
            if time.monotonic() > asked + _DISK_PATIENCE:
                return f"a write has taken over {_DISK_PATIENCE} seconds"
            await asyncio.sleep(0.01)
        return self._failure or (None if self._writer.in_place() else "it was moved or deleted")

    def close(self) -> None:
        self._closed = True
        self._batches.put(None)
        self._thread.join()

    def _write_soon(self) -> None:
        self._urgent = True
        self._plan_commit()

    def _flush(self) -> None:
        batch, self._rows = (self._rows, self._milestone), []
        self._busy, self._urgent, self._milestone, self._timer = True, False, False, None
        self._batches.put(batch)

    def _write(self) -> None:
        while (batch := self._batches.get()) is not None:
            rows, milestone = batch
            try:
                whole = self._writer.append(rows, milestone)
            except sqlite3.Error as error:
                self._loop.call_soon_threadsafe(self._failed, rows, milestone, str(error))
            else:
                if milestone and (rescued := self._writer.rescue()):
                    self._loop.call_soon_threadsafe(self._on_rescue, rescued)
                self._loop.call_soon_threadsafe(self._written, len(rows), milestone and not whole)
        self._writer.close()

    def _failed(self, rows: list[Row], milestone: bool, cause: str) -> None:
        self._rows[:0] = rows
        self._milestone |= milestone
        self._loop.call_later(_RETRY_SECONDS, self._flush)
        if not self._failure:
            self._failure = cause
            self._on_trouble(cause)

    def _fold_again(self) -> None:
        if not self._closed:
            self._milestone = True
            self._write_soon()

    def _written(self, count: int, reader_in_the_way: bool) -> None:
        self._committed += count
        self._busy, self._last_written = False, time.monotonic()
        if reader_in_the_way:
            self._loop.call_later(_PROBE_SECONDS, self._fold_again)
        if self._rows or self._milestone:
            self._plan_commit()
        else:
            self._idle.set()
        due = defaultdict[Link, list[str | None]](list)
        while self._held and self._held[0][0] <= self._committed:
            _, link, text = self._held.popleft()
            due[link].append(text)
        for link, texts in due.items():
            link.deliver(*texts)
        if self._failure:
            self._failure = None
            self._on_trouble(None)
