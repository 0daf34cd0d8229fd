"""A payoff table as the command fills it: saved as it goes, so that it can resume, and printed."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from doubletrack.drawing.style import styled
from doubletrack.research.contest import Contest
from doubletrack.research.equilibrium import Equilibria, kind_of
from doubletrack.research.intervals import FEWEST
from doubletrack.research.payoff_table import PayoffTable, sampled
from doubletrack.research.samples import Sample, shapes
from doubletrack.research.workers import Workers
from lab.output.spreadsheets import write_records
from lab.output.text import print_table
from lab.research import folders


def fill_table(
    contest: Contest, folder: Path, workers: Workers, progress: Callable[[int], None]
) -> PayoffTable:
    """As in a tournament, what failed is played again, but a bot that hung stays dropped."""
    path, numbers = folders.claim(folder, contest, folders.SAMPLES), range(contest.markets)
    samples = _saved(contest, path)
    hung = {name for n in numbers if n in samples for name in samples[n].hung}
    wanted = [n for n in numbers if n not in samples or samples[n].errors.keys() - hung]
    progress(done := len(numbers) - len(wanted))
    with path.open("a", encoding="utf-8", newline="") as file:
        for sample in sampled(contest, wanted, workers, hung):
            if old := samples.get(sample.market):
                sample.errors.update({name: old.errors[name] for name in old.hung})
            samples[sample.market] = sample
            file.write(json.dumps(sample._asdict(), default=np.ndarray.tolist) + "\n")
            file.flush()
            progress(done := done + 1)
    return PayoffTable(contest, [samples[number] for number in numbers])


def _saved(contest: Contest, path: Path) -> dict[int, Sample]:
    """A later line replaces an earlier one. A line that was cut short is removed."""
    samples, kept, (of_payoffs, of_measures) = {}, 0, shapes(contest)
    with path.open("r+b") as file:
        while (line := file.readline()).endswith(b"\n"):
            try:
                read = Sample(**json.loads(line))
                samples[read.market] = read._replace(
                    payoffs=np.array(read.payoffs, dtype=float).reshape(of_payoffs),
                    measures=np.array(read.measures, dtype=float).reshape(of_measures),
                    errors=dict(read.errors),
                )
            except (ValueError, TypeError):
                raise folders.changed(path) from None
            kept = file.tell()
        file.truncate(kept)
    return samples


def save(found: Equilibria, folder: Path) -> None:
    """`equilibria.csv` has a row for each equilibrium and strategy."""
    rows = [share | found.equilibria[share["equilibrium"] - 1] for share in found.shares]
    for row in rows:
        del row["mix"]
    write_records(folder / "equilibria.csv", rows)
    write_records(folder / "table.csv", found.table)
    with styled():
        found.figure().savefig(folder / "dynamics.png", dpi=120)


def print_equilibria(found: Equilibria) -> None:
    rows: list[list[object]] = []
    for number, each in enumerate(found.equilibria, 1):
        shares = [row for row in found.shares if row["equilibrium"] == number and row["share"]]
        figures = [
            kind_of(each),
            f"{each['basin']:.0%}",
            None if each["recurs"] is None else f"{each['recurs']:.0%}",
            _estimate(each, "regret", 2),
            _estimate(each, "efficiency", 1, 100),
            _estimate(each, "revenue", 1),
        ]
        for share in shares:
            mix = [share["strategy"], _estimate(share, "share", 0, 100)]
            first = share is shares[0]
            rows.append([number, *mix, *figures] if first else ["", *mix, *[""] * len(figures)])
    headings = ["Share %", "Kind", "Basin", "Recurs", "Regret", "Effic. %", "Revenue"]
    print_table(["", "Equilibrium", *headings], rows, text=2)
    print("\n'Basin' is the share of random populations that end up there.")
    if found.markets >= FEWEST:
        print(f"Below each figure is a 95% interval, from resampling the {found.markets} markets.")
        print(
            "'Recurs' is how often the resampled markets have an equilibrium of those strategies."
        )
    else:
        print(f"Intervals need at least {FEWEST} markets, and this is only {found.markets}.")
    if any(each["continuum"] for each in found.equilibria):
        print("Strategies tie. A continuum is shown by a mix from its middle, and by its corners.")


def _estimate(row: dict[str, Any], key: str, places: int, scale: float = 1) -> str:
    """The interval goes on a second line, so that the table fits a narrow terminal."""
    value, low, high = (
        None if row[key + end] is None else f"{scale * row[key + end]:z.{places}f}"
        for end in ("", "_low", "_high")
    )
    return f"{value}" if low is None else f"{value}\n{low}…{high}"
