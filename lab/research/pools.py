"""The processes, or the Dask cluster, on which a command plays its markets."""

import contextlib
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any

from doubletrack import DoubletrackError, InputError
from doubletrack.plugins.threads import start_thread
from doubletrack.research.workers import WorkerDied, Workers, local_cores

_MOST_WORKERS_ON_WINDOWS = 61  # A process pool there refuses more.


def workers(count: int | None, scheduler: str | None) -> contextlib.AbstractContextManager[Workers]:
    if scheduler:
        return _cluster(scheduler)
    count = count or local_cores()
    return contextlib.nullcontext(Workers()) if count == 1 else _processes(count)


@contextlib.contextmanager
def _cluster(scheduler: str) -> Iterator[Workers]:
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
        yield Workers(client.get_executor(pure=False), max(2, threads))  # type: ignore[no-untyped-call]


@contextlib.contextmanager
def _processes(count: int) -> Iterator[Workers]:
    if sys.platform == "win32":
        count = min(count, _MOST_WORKERS_ON_WINDOWS)
    pool = _Pool(count, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        # In Python 3.11, a pool whose workers end prints a traceback if a task was cancelled
        # behind its back. So the pool cancels them itself, below.
        yield Workers(pool, count, cancels=False)
    except WorkerDied as error:
        raise DoubletrackError(f"{error}. Finished runs are saved") from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for child in multiprocessing.active_children():
            child.terminate()


class _Pool(ProcessPoolExecutor):
    """Its workers start with Ctrl-C held back, as they import for a while before they ignore it."""

    def submit(self, task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if not hasattr(signal, "pthread_sigmask"):  # Windows has none.
            return super().submit(task, *args, **kwargs)
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(task, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_parent() -> None:
    def leave_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    # Workers leave Ctrl-C to the parent, which saves its progress and stops them.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    start_thread(leave_with_parent)
