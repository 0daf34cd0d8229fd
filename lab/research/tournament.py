"""A tournament as the command runs it: saved as it goes, so that it can resume, and printed."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from doubletrack.drawing.style import styled
from doubletrack.research.contest import Contest
from doubletrack.research.gains_picture import picture
from doubletrack.research.standings import Standings, unless_hung
from doubletrack.research.trials import HUNG, SKIPPED, Trial
from doubletrack.research.workers import Workers
from lab.output.spreadsheets import as_text, from_text, write_records
from lab.output.text import print_table
from lab.research import folders


def run_tournament(
    contest: Contest, folder: Path, workers: Workers, progress: Callable[[int], None]
) -> Standings:
    runs = folders.claim(folder, contest, folders.RUNS)
    _replay_failures(contest, runs, workers)
    standings, done = Standings(contest), 0
    for trials in _saved(contest, runs):
        if done < contest.markets:
            done += 1
            for trial in trials:
                standings.add(trial)
    progress(done)
    with runs.open("a", encoding="utf-8", newline="") as file:
        for trials in standings.play(range(done, contest.markets), workers):
            _write(file, trials)
            file.flush()
            progress(trials[-1].market + 1)
    return standings


def save(standings: Standings, folder: Path) -> None:
    write_records(folder / "summary.csv", standings.records())
    with styled():
        picture(standings).savefig(folder / "gains.png", dpi=120)


def print_standings(standings: Standings) -> None:
    contest, rows = standings.contest, []
    for (strategy, mechanism), cell in standings.cells.items():
        gain, harm, efficiency, revenue, moves, void = cell.means.values()
        numbers = [gain.text(), cell.gained, harm.text(), efficiency.text(1, 100), revenue.text()]
        rows.append([strategy, mechanism, *numbers, moves.text(0), void.text(0, 100)])
    headings = ["Gain", "Won in", "Harm", "Effic. %", "Revenue", "Moves", "Void %"]
    print_table(["Strategy", "Under", *headings], rows, text=2)
    print()
    baseline = "the all-sincere run on each market"
    if contest.rivals:
        print(f"The other seats play, in turn: {', '.join(each.name for each in contest.rivals)}.")
        baseline = "sincere bids that face the same rivals"
    print(f"Gain and harm are against {baseline}; ± is a 95% interval.")
    print("'Won in' counts the markets in which the strategy beat sincere bidding.")


def _replay_failures(contest: Contest, runs: Path, workers: Workers) -> None:
    """Play each saved run that failed again, unless it hung.

    The fault may have been the worker's, and the error's text cannot tell: a bot whose file had
    only half run, or lacked a file beside it, can fail in any way.
    """
    failed = {
        trial[:3]
        for trials in _saved(contest, runs)
        for trial in trials
        if trial.market < contest.markets
        and trial.error
        and not trial.error.startswith((HUNG, SKIPPED))
    }
    numbers, names = sorted({key[0] for key in failed}), {key[1] for key in failed}
    failing = tuple(each for each in contest.strategies if each.name in names)
    again = dict[tuple[int, str, str], Trial]()
    try:
        for trials in Standings(replace(contest, strategies=failing)).play(numbers, workers):
            for trial in trials:
                if trial[:3] in failed and trial.error != SKIPPED:
                    again[trial[:3]] = trial
    finally:
        if again:
            _amend(contest, runs, again)


def _amend(contest: Contest, runs: Path, again: dict[tuple[int, str, str], Trial]) -> None:
    """By way of a copy, so that being killed here loses no saved run."""
    copy, hung = runs.with_suffix(".csv.new"), set[str]()
    with copy.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerow(Trial._fields)
        for trials in _saved(contest, runs):
            _write(file, (unless_hung(again.get(each[:3], each), hung) for each in trials))
    copy.replace(runs)


def _write(file: TextIO, trials: Iterable[Trial]) -> None:
    csv.writer(file).writerows(map(as_text, trial) for trial in trials)


def _saved(contest: Contest, runs: Path) -> Iterator[list[Trial]]:
    """Each market that an earlier run finished. Anything after the last is cut off."""
    header = (",".join(Trial._fields) + "\r\n").encode()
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
        raise folders.changed(path) from None
