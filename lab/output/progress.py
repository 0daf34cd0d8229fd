"""A line on the terminal that shows a command is still at work, once it has taken a while."""

import contextlib
import itertools
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from doubletrack.solvers import highs

QUIET_SECONDS = 2.0
_TICK_SECONDS = 0.2


class _Line:
    def __init__(self) -> None:
        self.detail: Callable[[], str] = str
        self.done = threading.Event()
        self.lock = threading.RLock()
        self.terminal = sys.stderr
        self.mid_line = False
        self._width = 0

    def run(self, command: str) -> None:
        began, ticks = time.monotonic(), itertools.cycle("|/-\\")
        wait = QUIET_SECONDS
        while not self.done.wait(wait):
            wait, solves = _TICK_SECONDS, f"{highs.solves:,} solves by HiGHS" * bool(highs.solves)
            parts = [f"{time.monotonic() - began:.0f} s", self.detail(), solves]
            text = f"{next(ticks)} {command}: {', '.join(filter(None, parts))} (Ctrl-C stops)"
            with self.lock:
                if not self.done.is_set() and not self.mid_line:
                    self.draw(text[: shutil.get_terminal_size().columns - 1])

    def draw(self, text: str) -> None:
        if text or self._width:
            with contextlib.suppress(OSError):
                self.terminal.write(f"\r{text.ljust(self._width)}\r")
                self.terminal.flush()
            self._width = len(text)


class _Erasing:
    """A stream that takes the line away before it writes."""

    def __init__(self, stream: TextIO, line: _Line) -> None:
        self._stream, self._line = stream, line

    def write(self, text: str) -> int:
        with self._line.lock:
            self._line.draw("")
            self._line.mid_line = not text.endswith("\n") if text else self._line.mid_line
            return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


_line = _Line()


@contextlib.contextmanager
def shown(command: str) -> Iterator[None]:
    global _line
    _line = line = _Line()
    streams = sys.stdout, sys.stderr
    if sys.stderr.isatty():
        sys.stdout, sys.stderr = (_Erasing(s, line) if s.isatty() else s for s in streams)
        threading.Thread(target=line.run, args=[command], daemon=True).start()
    try:
        yield
    finally:
        stop()
        sys.stdout, sys.stderr = streams


def describe(detail: Callable[[], str]) -> None:
    """Say how far the work has come. `detail` is called from another thread."""
    _line.detail = detail


def stop() -> None:
    """For a command that takes over the screen, or has only waiting left to do."""
    with _line.lock:
        _line.done.set()
        _line.draw("")
