"""The report's charts. Captions and legends are left to the page, where text can wrap."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import nan
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from doubletrack.drawing.style import COLOURS, columns, label
from doubletrack.research.intervals import Mean
from lab.results.measures import Group, Measure, amount_bid, by_a_person, is_bound
from lab.results.rows import Row

PEOPLE, COMPUTER = COLOURS[:2]
_MARKERS = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼"}
_WIDTH = 4.2
_MOST_TIMES_VALUE = 2
_INCHES_A_COLUMN = 0.08


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def marker(number: int) -> tuple[str, str]:
    """For matplotlib, and as a character for the legend."""
    return list(_MARKERS.items())[number % len(_MARKERS)]


def group_points(measure: Measure, figures: Mapping[str, Mapping[Group, float]]) -> Figure:
    """A row for each treatment, and in it a point for each matching group."""
    labels = list(map(label, figures))
    height = 0.6 + 0.5 * len(figures)
    # The browser chooses the font, so the margin comes from the letters and not from a measure.
    left = 0.25 + _INCHES_A_COLUMN * max(map(columns, labels))
    figure = Figure(figsize=(_WIDTH, height))
    figure.subplots_adjust(left / _WIDTH, 0.35 / height, 0.95, 1 - 0.05 / height)
    axes = figure.add_subplot()
    groups = list(dict.fromkeys(group for own in figures.values() for group in own))
    # Each group keeps one height within every row, so that equal figures stay apart.
    shift = {group: 0.5 * ((n + 0.5) / len(groups) - 0.5) for n, group in enumerate(groups)}
    joins: list[tuple[float, float]] = []
    for group in groups:
        own = [(f[group], n + shift[group]) for n, f in enumerate(figures.values()) if group in f]
        joins += [*own, (nan, nan)]
    axes.plot(*zip(*joins, strict=True), color="#bbbbbb", linewidth=0.7)
    for row, points in enumerate(figures.values()):
        if points:
            heights = [row + shift[group] for group in points]
            style = {"color": colour(row), "markersize": 4.5, "alpha": 0.85}
            axes.plot(list(points.values()), heights, "o", clip_on=False, **style)  # type: ignore[arg-type]
            mean = fmean(points.values())
            axes.vlines(mean, row - 0.38, row + 0.38, "black", clip_on=False, zorder=1)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(ylim=(len(labels) - 0.5, -0.5), xlim=_within(axes.get_xlim(), measure))
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.spines.left.set_visible(False)
    axes.tick_params(left=False)
    return figure


def trend(measure: Measure, treatments: Sequence[Mapping[int, Mapping[Group, float]]]) -> Figure:
    """For each treatment, its figures by period."""
    figure, axes = _plain(2.6)
    for number, periods in enumerate(treatments):
        shift = 0.2 * ((number + 0.5) / len(treatments) - 0.5)
        means = {k + shift: Mean(own.values()) for k, own in periods.items() if own}
        line = list(means), [mean.mean for mean in means.values()]
        if means:
            axes.plot(*line, color=colour(number), marker=marker(number)[0], clip_on=False)
        for x, mean in means.items():
            if interval := mean.interval(*measure.limits):
                axes.vlines(x, *interval, color=colour(number), linewidth=1)
    last = max(k for periods in treatments for k in periods)
    axes.set(xlabel="Period in treatment", xlim=(0.5, last + 0.5))
    axes.set_ylim(_within(axes.get_ylim(), measure))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


def bids_against_values(lines: Sequence[Row]) -> Figure:
    """A wild bid is marked on the top edge, or it would squeeze all others into a corner."""
    value = max(line["value"] * line["unit"] for line in lines)
    bid = max(amount_bid(line) * line["unit"] for line in lines)
    top = 1.03 * max(value, min(bid, _MOST_TIMES_VALUE * value)) or 1
    figure, axes = _plain(_WIDTH - 0.3)
    axes.plot([0, top], [0, top], color="#888888", linewidth=0.8)
    points: dict[tuple[bool, str], list[tuple[float, float]]] = defaultdict(list)
    for line in lines:
        shape = "^" if line.get("censored") else "v" if is_bound(line) else "o"
        x, y = line["value"] * line["unit"], amount_bid(line) * line["unit"]
        points[by_a_person(line), "x" if y > top else shape].append((x, min(y, top)))
    for (people, shape), own in sorted(points.items()):
        ink = PEOPLE if people else COMPUTER
        axes.plot(
            *zip(*own, strict=True),
            shape,
            color=ink,
            markerfacecolor=ink if people else "none",
            markersize=4.5,
            alpha=0.55,
            clip_on=False,
        )
    axes.set(xlabel="Value", ylabel="Bid", xlim=(0, top), ylim=(0, top), aspect="equal")
    return figure


def price_path(items: Mapping[tuple[str, int], Sequence[float]]) -> Figure:
    """For each item and its track, the price in each round."""
    figure = Figure(figsize=(1.9, 1.4))
    figure.subplots_adjust(0.24, 0.19, 0.95, 0.95)
    axes = figure.add_subplot()
    for number, ((_, track), prices) in enumerate(items.items()):
        style = "." if len(prices) == 1 else "-" if track == 1 else "--"
        axes.plot(range(1, len(prices) + 1), prices, style, color=colour(number), linewidth=1)
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    return figure


def _plain(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.add_subplot()


def _within(span: tuple[float, float], measure: Measure) -> tuple[float, float]:
    least, most = measure.limits
    return max(span[0], least), min(span[1], most)
