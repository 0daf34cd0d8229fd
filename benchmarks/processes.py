"""Starts commands on loopback, and measures their time and memory."""

import contextlib
import json
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import psutil

from lab.hosting.local import COMMAND


def alive(process: psutil.Process, test: Callable[[psutil.Process], bool] = bool) -> bool:
    """Whether it still runs, and passes the test. It may end while it is being looked at."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE and test(process)
    except psutil.NoSuchProcess:
        return False


def children(
    parent: psutil.Process, test: Callable[[psutil.Process], bool] = bool
) -> list[psutil.Process]:
    """Its living descendants that pass the test."""
    try:
        return [each for each in parent.children(recursive=True) if alive(each, test)]
    except psutil.NoSuchProcess:
        return []


@contextlib.contextmanager
def started(command: Sequence[object], **options: Any) -> Iterator[psutil.Popen]:
    """The process and its children are killed on leaving."""
    process = psutil.Popen(list(map(str, command)), text=True, **options)
    try:
        yield process
    finally:
        for each in (*children(process), process):
            with contextlib.suppress(psutil.NoSuchProcess):
                each.kill()
        process.communicate()


@contextlib.contextmanager
def serving(*arguments: object) -> Iterator[tuple[psutil.Popen, dict[str, Any]]]:
    """A server, and the line of JSON with its address and codes."""
    with started([*COMMAND, "serve", *arguments, "--json"], stdout=subprocess.PIPE) as process:
        yield process, json.loads(process.stdout.readline())


def cpu_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


def megabytes(process: psutil.Process) -> float:
    """With its children."""
    return sum(p.memory_info().rss for p in (process, *process.children(recursive=True))) / 1e6


def measured(*arguments: object) -> tuple[float, float]:
    """A doubletrack command's seconds from start to end, and its peak megabytes."""
    began, peak = time.perf_counter(), 0.0
    with started([*COMMAND, *arguments], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, megabytes(process))
            time.sleep(0.1)
        assert process.returncode == 0
    return time.perf_counter() - began, peak
