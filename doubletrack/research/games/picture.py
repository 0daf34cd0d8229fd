"""The replicator dynamics as a picture: on a line, on a triangle, or over time."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from doubletrack.drawing.style import COLOURS, Picture, label, styled
from doubletrack.research.games.nash import Equilibrium
from doubletrack.research.games.replicator import paths, random_mixes, stability
from doubletrack.research.games.symmetric import Floats, Game

_CORNERS = np.array([[0, 0], [1, 0], [0.5, math.sqrt(3) / 2]])
_FILLS = {"stable": "black", "neutral": "silver", "unstable": "white", "continuum": COLOURS[4]}
_OTHER_STARTS = 8


def picture(
    game: Game,
    names: Sequence[str],
    found: Sequence[Equilibrium],
    resamples: Game | None,
    title: str,
) -> Figure:
    with styled():
        figure = Picture(figsize=(7, 6 if len(names) == 3 else 4.2), layout="constrained")
        axes, labels = figure.subplots(), [label(name) for name in names]
        if len(names) == 2:
            _line(axes, game, labels, resamples)
            _mark(axes, game, found, np.array([[0, 0], [1, 0]]))
        elif len(names) == 3:
            _triangle(axes, game, labels)
            _mark(axes, game, found, _CORNERS)
        else:
            _over_time(axes, game, labels)
        still = len(names) > 1 and not game.gaps(0).any()
        figure.suptitle(title + "\nThe strategies all tie, so no share moves" * still)
    return figure


def _mark(axes: Axes, game: Game, found: Sequence[Equilibrium], corners: Floats) -> None:
    kinds = ["continuum" if each.continuum else stability(game, each.mix) for each in found]
    for kind, fill in _FILLS.items():
        places = [each.mix @ corners for each, its in zip(found, kinds, strict=True) if its == kind]
        if places:
            words = "one of a continuum" if kind == "continuum" else f"{kind} equilibrium"
            x, y = np.array(places).T
            axes.scatter(x, y, s=80, c=fill, ec="black", label=words, zorder=5, clip_on=False)
    axes.figure.legend(loc="outside lower center", ncols=4, frameon=False)


def _line(axes: Axes, game: Game, names: Sequence[str], resamples: Game | None) -> None:
    shares = np.linspace(0, 1, 101)
    chances = game.rivals.chances(np.column_stack([1 - shares, shares]))
    leads = chances @ game.gaps(0)[:, 1]
    axes.plot(shares, leads, color=COLOURS[0])
    if resamples:
        low, high = np.percentile(resamples.gaps(0)[..., 1] @ chances.T, [2.5, 97.5], axis=0)
        axes.fill_between(
            shares, low, high, color=COLOURS[0], alpha=0.2, lw=0, label="95% interval"
        )
    axes.axhline(0, color="grey", linewidth=0.8)
    for share, lead in zip(shares[5::10], leads[5::10], strict=True):
        if lead:
            axes.plot(share, 0, ">" if lead > 0 else "<", color="grey")
    axes.set_xlabel(f"Share of {names[1]}; the rest play {names[0]}")
    axes.set_ylabel(f"What {names[1]} earns\nabove {names[0]}")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.margins(0.03, 0.1)


def _triangle(axes: Axes, game: Game, names: Sequence[str]) -> None:
    x, y = np.meshgrid(np.linspace(0, 1, 161), np.linspace(0, _CORNERS[2, 1], 141))
    top = y / _CORNERS[2, 1]
    mixes = np.stack([1 - x - top / 2, x - top / 2, top], axis=-1)
    outside = mixes.min(axis=-1) < -1e-9
    mixes = np.where(outside[..., None], 1 / 3, mixes.clip(0))
    flow = (mixes * game.advantages(mixes)) @ _CORNERS
    speed = np.linalg.norm(flow, axis=-1)
    if speed.any():
        across, up = (np.ma.array(each, mask=outside) for each in np.moveaxis(flow, -1, 0))
        widths = 0.4 + 1.4 * speed / speed[~outside].max()
        axes.streamplot(x, y, across, up, density=1.3, color=COLOURS[0], linewidth=widths)
    axes.fill(*_CORNERS.T, facecolor="none", edgecolor="black")
    for name, corner, shift in zip(names, _CORNERS, (-18, -18, 10), strict=True):
        axes.annotate(f"all {name}", corner, (0, shift), textcoords="offset points", ha="center")
    axes.set(aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.07, 0.93))
    axes.set_axis_off()


def _over_time(axes: Axes, game: Game, names: Sequence[str]) -> None:
    even = np.full(len(names), 1 / len(names))
    times, mixes = paths(game, np.vstack([even, random_mixes(len(names), _OTHER_STARTS)]))
    first, lines = 0.1 / game.stakes, []
    times = times.clip(first / 10)  # A log scale has no 0.
    for number in range(len(names)):
        dashes = "-" if number < len(COLOURS) else "--"
        colour, shares = COLOURS[number % len(COLOURS)], mixes[:, :, number]
        axes.plot(times, shares[:, 1:], dashes, color=colour, linewidth=0.6, alpha=0.35)
        lines += axes.plot(times, shares[:, 0], dashes, color=colour, linewidth=2.2, zorder=3)
    unsettled = times[np.abs(mixes - mixes[-1]).max(axis=(1, 2)) > 0.005]
    axes.set(xscale="log", xlim=(first, max(100 * first, 3 * unsettled.max(initial=0))))
    axes.set(xlabel="Time. Thick lines start from even shares, and thin ones at random")
    axes.set(ylabel="Share of the population", ylim=(-0.02, 1.02))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.figure.legend(lines, names, loc="outside right center", frameon=False)
