"""Runs a contest on many markets, in parallel, in order, and so that it can resume."""

import contextlib
import csv
import io
import multiprocessing
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from doubletrack import DoubletrackError, InputError
from doubletrack.plugins.threads import start_thread
from doubletrack.research.trials import HUNG, SKIPPED, Contest, Trial, play_markets
from lab.output.spreadsheets import as_text, from_text
from lab.research.standings import Standings

_MARKETS_A_TASK = 5
_TASKS_AHEAD = 4
_MOST_WORKERS_ON_WINDOWS = 61  # A process pool there refuses more.


def local_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextlib.contextmanager
def workers(count: int, scheduler: str | None) -> Iterator[tuple[Executor | None, int]]:
    """An executor, or None to work in this process; and how many tasks it runs at once."""
    if scheduler:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs the extra: pip install ".[cluster]"') from None
        try:
            client = Client(scheduler, timeout=10)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(f"{scheduler}: no Dask scheduler answers ({error})") from None
        with client:
            threads = sum(client.nthreads().values())  # type: ignore[no-untyped-call]
            yield client.get_executor(pure=False), max(2, threads)  # type: ignore[no-untyped-call]
    elif count == 1:
        yield None, 1
    else:
        if sys.platform == "win32":
            count = min(count, _MOST_WORKERS_ON_WINDOWS)
        # Workers leave Ctrl-C to this process, which saves its progress and stops them.
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _serve_parent)
        try:
            yield pool, count
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for child in multiprocessing.active_children():
                child.terminate()


def _serve_parent() -> None:
    def leave_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    start_thread(leave_with_parent)


def run_tournament(
    contest: Contest,
    markets: int,
    folder: Path,
    executor: Executor | None,
    width: int,
    progress: Callable[[int], None],
) -> Standings:
    _replay_failures(contest, markets, folder, executor, width)
    standings, hung = Standings(contest), set[str]()

    def count(trial: Trial) -> Trial:
        standings.add(trial := _unless_hung(trial, hung))
        return trial

    done = 0
    for trials in _saved(contest, folder):
        if done < markets:
            done += 1
            for trial in trials:
                count(trial)
    progress(done)
    with (folder / "runs.csv").open("a", encoding="utf-8", newline="") as file:
        for trials in _results(contest, range(done, markets), hung, executor, width):
            _write(file, map(count, trials))
            file.flush()
            progress(trials[-1].market + 1)
    return standings


def _unless_hung(trial: Trial, hung: set[str]) -> Trial:
    """Results come here in order, so the table does not depend on the number of workers."""
    if trial.strategy in hung:
        return Trial(*trial[:3], error=SKIPPED)
    if trial.error.startswith(HUNG):
        hung.add(trial.strategy)
    return trial


def _replay_failures(
    contest: Contest, markets: int, folder: Path, executor: Executor | None, width: int
) -> None:
    """Play each saved run that failed again, unless it hung.

    The fault may have been the worker's, and the error's text cannot tell: a bot whose file had
    only half run, or lacked a file beside it, can fail in any way.
    """
    failed = {
        trial[:3]
        for trials in _saved(contest, folder)
        for trial in trials
        if trial.market < markets and trial.error and not trial.error.startswith((HUNG, SKIPPED))
    }
    numbers, texts = sorted({key[0] for key in failed}), {key[1] for key in failed}
    failing = {text: source for text, source in contest.strategies.items() if text in texts}
    again, hung = dict[tuple[int, str, str], Trial](), set[str]()
    try:
        for trials in _results(
            replace(contest, strategies=failing), numbers, hung, executor, width
        ):
            for trial in (_unless_hung(each, hung) for each in trials):
                if trial[:3] in failed and trial.error != SKIPPED:
                    again[trial[:3]] = trial
    finally:
        if again:
            _amend(contest, folder, again)


def _amend(contest: Contest, folder: Path, again: dict[tuple[int, str, str], Trial]) -> None:
    """By way of a copy, so that being killed here loses no saved run."""
    copy, hung = folder / "runs.csv.new", set[str]()
    with copy.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(Trial._fields)
        for trials in _saved(contest, folder):
            _write(file, (_unless_hung(again.get(each[:3], each), hung) for each in trials))
    copy.replace(folder / "runs.csv")


def _write(file: TextIO, trials: Iterable[Trial]) -> None:
    csv.writer(file).writerows(map(as_text, trial) for trial in trials)


def _results(
    contest: Contest, numbers: Sequence[int], hung: set[str], executor: Executor | None, width: int
) -> Iterator[list[Trial]]:
    """Only a few tasks are ever in hand, so memory does not grow with the number of markets."""
    pending: deque[Future[list[Trial]]] = deque()
    try:
        for start in range(0, len(numbers), _MARKETS_A_TASK):
            task = (contest, numbers[start : start + _MARKETS_A_TASK], frozenset(hung))
            if executor is None:
                yield play_markets(*task)
                continue
            pending.append(executor.submit(play_markets, *task))
            if len(pending) >= _TASKS_AHEAD * width:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor:
        own = ", ".join(text for text, source in contest.strategies.items() if source)
        suspects = f"; one of {own} may have ended it" if own else ""
        raise DoubletrackError(
            f"a worker process died{suspects}. Finished runs are saved"
        ) from None


def _saved(contest: Contest, folder: Path) -> Iterator[list[Trial]]:
    """Each market that an earlier run finished. Anything after the last is cut off."""
    settings, runs = folder / "settings.json", folder / "runs.csv"
    folder.mkdir(parents=True, exist_ok=True)
    text = contest.settings()
    if runs.exists() and (not settings.exists() or settings.read_text("utf-8") != text):
        raise InputError(
            f"{folder}: holds a tournament with other settings or another version of a bot; "
            "choose a new --out, or delete it"
        )
    settings.write_text(text, "utf-8")
    header = (",".join(Trial._fields) + "\r\n").encode()
    runs.touch()
    with runs.open("r+b") as file:
        if file.readline() != header:
            file.seek(0)
            file.truncate(file.write(header))
        size, kept, trials = len(contest.strategies) * len(contest.mechanisms), file.tell(), []
        while (line := file.readline()).endswith(b"\n"):
            trials.append(_trial_in(line, runs))
            if len(trials) == size:
                yield trials
                kept, trials = file.tell(), []
        file.truncate(kept)


def _trial_in(line: bytes, path: Path) -> Trial:
    try:
        cells = zip(
            Trial.__annotations__.values(),
            next(csv.reader(io.StringIO(line.decode()))),
            strict=True,
        )
        return Trial(*(from_text(cell) if kind is str else kind(cell) for kind, cell in cells))  # type: ignore[arg-type]
    except ValueError:
        raise InputError(f"{path}: has been changed; choose a new --out, or delete it") from None
