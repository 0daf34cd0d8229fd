"""A tournament's table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from doubletrack.research.contest import Contest
from doubletrack.research.intervals import Mean
from doubletrack.research.trials import HUNG, SKIPPED, Trial, play_markets
from doubletrack.research.workers import Workers

MEASURES = ("gain", "harm", "efficiency", "revenue", "moves", "void")
_MARKETS_A_TASK = 5


@dataclass
class Cell:
    means: dict[str, Mean] = field(default_factory=lambda: {name: Mean() for name in MEASURES})
    gained: int = 0
    best_gain: int | None = None
    errors: int = 0
    first_error: str = ""


def unless_hung(trial: Trial, hung: set[str]) -> Trial:
    """Results come here in order, so the table does not depend on the number of workers."""
    if trial.strategy in hung:
        return Trial(*trial[:3], error=SKIPPED)
    if trial.error.startswith(HUNG):
        hung.add(trial.strategy)
    return trial


class Standings:
    """A cell for each strategy and mechanism. It keeps no runs, so its memory does not grow."""

    def __init__(self, contest: Contest) -> None:
        self.contest = contest
        self._hung = set[str]()
        self.cells = {(s, m): Cell() for s in contest.names for m in contest.mechanisms}

    def play(self, numbers: Sequence[int], workers: Workers) -> Iterator[list[Trial]]:
        """Plays and adds these markets, a few at a time."""
        tasks = workers.results(play_markets, self.contest, numbers, self._hung, _MARKETS_A_TASK)
        for trials in tasks:
            yield [self.add(trial) for trial in trials]

    def add(self, trial: Trial) -> Trial:
        """Returns the trial as it was counted."""
        trial = unless_hung(trial, self._hung)
        cell = self.cells[trial.strategy, trial.mechanism]
        if trial.error:
            cell.errors += 1
            cell.first_error = cell.first_error or f"market {trial.market}: {trial.error}"
            return trial
        for name, mean in cell.means.items():
            mean.add(getattr(trial, name))
        cell.gained += trial.gain > 0
        cell.best_gain = trial.gain if cell.best_gain is None else max(cell.best_gain, trial.gain)
        return trial

    def records(self) -> list[dict[str, Any]]:
        """`…_ci` is the half-width of a 95% interval."""
        records = []
        for (strategy, mechanism), cell in self.cells.items():
            runs = cell.means["gain"].count
            record: dict[str, Any] = {"strategy": strategy, "mechanism": mechanism, "runs": runs}
            for name, mean in cell.means.items():
                record |= mean.record(name)
            extra = ("gained", "best_gain", "errors", "first_error")
            records.append(record | {name: getattr(cell, name) for name in extra})
        return records

    def failures(self) -> list[str]:
        or_rival = " or a rival" if self.contest.rivals else ""
        return [
            f"{strategy}{or_rival} failed in {cell.errors} runs under {mechanism}; "
            + cell.first_error
            for (strategy, mechanism), cell in self.cells.items()
            if cell.errors and SKIPPED not in cell.first_error
        ]
