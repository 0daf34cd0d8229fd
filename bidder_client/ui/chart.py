"""Line charts in the terminal. Each line ends in its own letter, so colour is never needed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from textual.app import App
from textual_plot import HiResMode, PlotWidget

from doubletrack import Items
from doubletrack.items import Prices

_MOST_POINTS = 200
_NUMERALS = "1234567890"
# The first three are warm, for track 1, and the last three cool, for track 2.
_DARK = ("#ffaf5f", "#ff7f8f", "#e8d860", "#5fd7ff", "#af9fff", "#5fe0af")
_LIGHT = ("#b85c00", "#c2183c", "#7a6a00", "#006f9e", "#5b3fd0", "#00794f")


class Series(NamedTuple):
    points: Sequence[tuple[int, int]]
    colour: str
    mark: str


def palette(app: App[None]) -> tuple[str, ...]:
    return _DARK if app.current_theme.dark else _LIGHT


def item_styles(app: App[None], items: Items) -> list[tuple[str, str]]:
    """A colour and a mark for each item: its initial, or its number, or among many its track."""
    initials = [name[0] for name in items.names]
    if not items.small:
        initials = list(map(str, items.tracks))
    elif len(set(initials)) < len(initials) or not all(
        c.isascii() and c.isalnum() for c in initials
    ):
        initials = list(_NUMERALS[: len(items)])
    colours = palette(app)
    return [
        (colours[3 * (track - 1) + items.tracks[:item].count(track) % 3], initials[item])
        for item, track in enumerate(items.tracks)
    ]


class Chart(PlotWidget, can_focus=False):
    def __init__(self, id: str | None = None, round_labels: bool = True) -> None:
        super().__init__(id=id, allow_pan_and_zoom=False)
        self._round_labels = round_labels
        self._drawn: tuple[Sequence[Series], int, bool] = ((), 0, True)

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, int(self._round_labels), 4

    def on_resize(self) -> None:
        self.draw(*self._drawn)

    def draw(self, lines: Sequence[Series], last_round: int = 0, from_zero: bool = True) -> None:
        self._drawn = lines, last_round, from_zero
        self.clear()
        lines = [line for line in lines if line.points]
        if not lines:
            return
        heights = [y for line in lines for _, y in line.points]
        low = min([*heights, *[0] * from_zero])
        high = max(low + 1, *heights, *[0] * from_zero)
        right = max(5, last_round, *(line.points[-1][0] for line in lines))
        # It only ever widens: the canvas must be laid out again each time.
        if (labels := max(len(str(low)), len(str(high))) + 1) > self.margin_left:
            self.margin_left = labels
            self.call_after_refresh(self.refresh, layout=True)
        self.set_xlimits(0, right * 1.05)
        # A line on the frame itself would be hidden by it.
        spare = 0.01 * (high - low)
        self.set_ylimits(low - spare, high + spare)
        self.set_xticks([0, right])
        self.set_yticks(sorted({low, high, 0 if low < 0 else low}))
        for points, colour, _ in lines:
            shown = [*points[:: 1 + len(points) // _MOST_POINTS], points[-1]]
            self.plot([x for x, _ in shown], [y for _, y in shown], colour, HiResMode.BRAILLE)
        # Letters that would land on one cell are set side by side.
        columns, rows = (
            max(1, self.size.width - self.margin_left - 2),
            max(1, self.size.height - 2 - self.margin_bottom),
        )
        taken = defaultdict[int, list[str]](list)
        for points, colour, mark in lines:
            x, y = points[-1]
            beside = taken[math.floor(rows * (y - low + spare) / (high - low + 2 * spare))]
            if mark and mark not in beside:
                self.scatter(
                    [x - len(beside) * 1.05 * right / columns], [y], mark, f"bold {colour}"
                )
                beside.append(mark)

    def draw_prices(self, items: Items, path: Sequence[tuple[int, Prices]], last: int = 0) -> None:
        path = [*path[:: 1 + len(path) // _MOST_POINTS], *path[-1:]]
        lines = [
            Series([(number, prices[item]) for number, prices in path], colour, mark)
            for item, (colour, mark) in enumerate(item_styles(self.app, items)[:40])
        ]
        self.draw(lines, last)
