"""Runs HiGHS so that it can be stopped. A thread that is in it cannot be; a process can."""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path

from doubletrack import deadline
from doubletrack.errors import DoubletrackError
from doubletrack.solvers import highs_process
from doubletrack.solvers.highs_process import Problem, Solved

_MOST_ENTRIES_HERE = 20_000
"""A linear program this small is solved in well under the time that a process takes to start."""
_MOST_IDLE = 2
_idle: list["_Solver"] = []
solves = 0
"""Begun in this process, for showing progress."""


def solve(problem: Problem) -> Solved:
    global solves
    deadline.check()
    solves += 1
    if not problem.integer.any() and len(problem.entries) <= _MOST_ENTRIES_HERE:
        return highs_process.call(problem)
    solver = _ready()
    try:
        solved = solver.solve(problem)
    except BaseException:
        solver.kill()
        raise
    if len(_idle) < _MOST_IDLE:
        _idle.append(solver)
    else:
        solver.kill()
    return solved


def _ready() -> "_Solver":
    with contextlib.suppress(IndexError):
        while not (solver := _idle.pop()).usable:
            pass
        return solver
    return _Solver()


@atexit.register
def _dismiss() -> None:
    for solver in _idle:
        if solver.usable:
            solver.kill()


class _Solver:
    def __init__(self) -> None:
        self._owner = os.getpid()
        self._process = subprocess.Popen(
            [sys.executable, "-P", highs_process.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # It must find the same scipy, however this process came by it.
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(_holds_packages, sys.path))},
        )

    @property
    def usable(self) -> bool:
        """Not after a fork, which would share its pipes."""
        return self._owner == os.getpid() and self._process.poll() is None

    def solve(self, problem: Problem) -> Solved:
        answer = queue.SimpleQueue[Solved | None]()
        threading.Thread(target=lambda: answer.put(self._ask(problem)), daemon=True).start()
        while True:
            try:
                solved = answer.get(timeout=0.05)
            except queue.Empty:
                deadline.check()
                continue
            if solved is None:
                raise DoubletrackError("HiGHS's process died, perhaps for lack of memory")
            return solved

    def _ask(self, problem: Problem) -> Solved | None:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin and stdout
        try:
            pickle.dump(tuple(problem), stdin)
            stdin.flush()
            solved: Solved = pickle.load(stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return None
        return solved

    def kill(self) -> None:
        self._process.kill()
        with contextlib.suppress(OSError), self._process:
            pass


def _holds_packages(folder: str) -> bool:
    return any(Path(folder, name).is_dir() for name in ("numpy", "scipy"))
