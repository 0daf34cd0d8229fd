"""A tournament's table and plot."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from doubletrack.research.intervals import Mean
from doubletrack.research.trials import SKIPPED, Contest, Trial
from lab.output.spreadsheets import write_csv
from lab.output.text import print_table

MEASURES = ("gain", "harm", "efficiency", "revenue", "moves", "void")


@dataclass
class Cell:
    means: dict[str, Mean] = field(default_factory=lambda: {name: Mean() for name in MEASURES})
    gained: int = 0
    best_gain: int | None = None
    errors: int = 0
    first_error: str = ""


class Standings:
    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        self.cells = {(s, m): Cell() for s in contest.strategies for m in contest.mechanisms}

    def add(self, trial: Trial) -> None:
        cell = self.cells[trial.strategy, trial.mechanism]
        if trial.error:
            cell.errors += 1
            cell.first_error = cell.first_error or f"market {trial.market}: {trial.error}"
            return
        for name, mean in cell.means.items():
            mean.add(getattr(trial, name))
        cell.gained += trial.gain > 0
        cell.best_gain = trial.gain if cell.best_gain is None else max(cell.best_gain, trial.gain)

    def records(self) -> list[dict[str, Any]]:
        """`…_ci` is the half-width of a 95% interval."""
        records = []
        for (strategy, mechanism), cell in self.cells.items():
            runs = cell.means["gain"].count
            record: dict[str, Any] = {"strategy": strategy, "mechanism": mechanism, "runs": runs}
            for name, mean in cell.means.items():
                record[name] = round(mean.mean, 6) if runs else None
                record[f"{name}_ci"] = None if mean.margin is None else round(mean.margin, 6)
            extra = ("gained", "best_gain", "errors", "first_error")
            records.append(record | {name: getattr(cell, name) for name in extra})
        return records

    def failures(self) -> list[str]:
        return [
            f"{strategy} failed in {cell.errors} runs under {mechanism}; {cell.first_error}"
            for (strategy, mechanism), cell in self.cells.items()
            if cell.errors and SKIPPED not in cell.first_error
        ]

    def print(self) -> None:
        rows = []
        for (strategy, mechanism), cell in self.cells.items():
            gain, harm, efficiency, revenue, moves, void = cell.means.values()
            numbers = [gain.text(), cell.gained, harm.text(), efficiency.text(1, 100)]
            rows.append(
                [strategy, mechanism, *numbers, revenue.text(), moves.text(0), void.text(0, 100)]
            )
        headings = [
            "Strategy",
            "Under",
            "Gain",
            "Won in",
            "Harm",
            "Effic. %",
            "Revenue",
            "Moves",
            "Void %",
        ]
        print_table(headings, rows, text=2)
        print(
            "\nGain and harm are against the all-sincere run on each market; ± is a 95% interval."
        )
        print("'Won in' counts the markets in which the strategy beat sincere bidding.")

    def save(self, folder: Path) -> None:
        records = self.records()
        write_csv(folder / "summary.csv", records[0], [list(each.values()) for each in records])
        self._plot(folder / "gains.png")

    def _plot(self, path: Path) -> None:
        from matplotlib.figure import Figure

        strategies, mechanisms = list(self._contest.strategies), self._contest.mechanisms
        height = min(40, 1.8 + len(strategies) * (0.2 + 0.12 * len(mechanisms)))
        figure = Figure(figsize=(9, height), layout="constrained")
        panels = figure.subplots(1, 2, sharey=True)
        titles = {
            "gain": "The liar's gain over sincere bidding",
            "harm": "Harm to the other bidders",
        }
        for axes, (measure, title) in zip(panels, titles.items(), strict=True):
            for number, mechanism in enumerate(mechanisms):
                means = [self.cells[strategy, mechanism].means[measure] for strategy in strategies]
                shift = 0.6 * ((number + 0.5) / len(mechanisms) - 0.5)
                axes.errorbar(
                    [mean.mean if mean.count else float("nan") for mean in means],
                    [row + shift for row in range(len(means))],
                    xerr=[mean.margin or 0 for mean in means],
                    fmt="os^Dv<>"[number % 7],
                    markersize=4,
                    label=mechanism,
                )
            axes.axvline(0, color="grey", linewidth=0.8)
            axes.set_xlabel(title)
            axes.grid(axis="y", alpha=0.3)
        panels[0].set_yticks(range(len(strategies)), [s[:40] for s in strategies], parse_math=False)
        panels[0].set_ylim(len(strategies) - 0.5, -0.5)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
        figure.savefig(path, dpi=120)
