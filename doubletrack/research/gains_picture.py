"""A tournament's gains and harms as a picture."""

from matplotlib.figure import Figure

from doubletrack.drawing.style import COLOURS, Picture, styled
from doubletrack.research.standings import Standings

_MARKERS = "os^Dv<>"
_LONGEST_NAME = 40


@styled()
def picture(standings: Standings) -> Figure:
    strategies, mechanisms = standings.contest.names, standings.contest.mechanisms
    height = min(40, 1.8 + len(strategies) * (0.2 + 0.12 * len(mechanisms)))
    figure = Picture(figsize=(9, height), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    titles = {"gain": "The liar's gain over sincere bidding", "harm": "Harm to the other bidders"}
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        for number, mechanism in enumerate(mechanisms):
            means = [standings.cells[name, mechanism].means[measure] for name in strategies]
            shift = 0.6 * ((number + 0.5) / len(mechanisms) - 0.5)
            axes.errorbar(
                [mean.mean if mean.count else float("nan") for mean in means],
                [row + shift for row in range(len(means))],
                xerr=[mean.margin or 0 for mean in means],
                fmt=_MARKERS[number % len(_MARKERS)],
                color=COLOURS[number % len(COLOURS)],
                markersize=4,
                label=mechanism,
            )
        axes.axvline(0, color="grey", linewidth=0.8)
        axes.set_xlabel(title)
        axes.grid(axis="y", alpha=0.3)
    panels[0].set_yticks(range(len(strategies)), [_row(name, standings) for name in strategies])
    panels[0].set_ylim(len(strategies) - 0.5, -0.5)
    columns = max(1, min(6, 90 // (6 + max(map(len, mechanisms)))))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=columns)
    return figure


def _row(strategy: str, standings: Standings) -> str:
    """Without a word of the runs that failed, a row would be blank, or pass for a whole sample."""
    cells = [standings.cells[strategy, mechanism] for mechanism in standings.contest.mechanisms]
    failed = sum(cell.errors for cell in cells)
    runs = failed + sum(cell.means["gain"].count for cell in cells)
    return strategy[:_LONGEST_NAME] + (f"\n{failed} of {runs} runs failed" if failed else "")
