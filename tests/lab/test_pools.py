"""Stopping early, with tasks still in hand."""

import signal
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from types import SimpleNamespace

import pytest

from doubletrack.research.workers import WorkerDied, Workers
from lab.research import pools


def cancelled_after(error, workers, raised):
    """Whether any task was cancelled, once waiting for the first one has raised `error`."""
    first, *others = futures = [Future() for _ in range(3)]
    first.set_exception(error)
    workers.executor.submit = lambda *_: futures.pop(0)
    with pytest.raises(raised):
        list(workers.results(None, SimpleNamespace(entrants=()), range(3), set(), 1))
    return any(future.cancelled() for future in others)


def test_ctrl_c_cancels_the_tasks_on_a_users_executor():
    workers = Workers(SimpleNamespace(submit=None))
    assert cancelled_after(KeyboardInterrupt(), workers, KeyboardInterrupt)


def test_a_pool_whose_workers_end_meets_no_cancelled_task():
    """Python 3.11 would print an InvalidStateError."""
    with pools.workers(2, None) as workers:
        assert not cancelled_after(KeyboardInterrupt(), workers, KeyboardInterrupt)
    assert not cancelled_after(BrokenExecutor(), Workers(SimpleNamespace(submit=None)), WorkerDied)


@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="Windows has no signal masks")
def test_ctrl_c_is_held_back_only_while_a_worker_may_be_started(monkeypatch):
    def held_back(*_):
        return signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, ())

    monkeypatch.setattr(ProcessPoolExecutor, "submit", held_back)
    with pools.workers(2, None) as workers:
        assert workers.executor.submit(print)
    assert not held_back()
