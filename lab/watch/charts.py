"""The watch view's two charts: every price in every market, and the bills closing in on VCG."""

from collections.abc import Iterable

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.message import Message
from textual.widget import Widget

from bidder_client.ui.chart import Points, palette, strip
from doubletrack.items import direction
from lab.watch.recording import Recording

_LEAST_COLUMN = 14
_LONGEST_NAME = 12
_TALLEST_STRIP = 4


def _cell(text: str, width: int, style: str = "") -> Text:
    cell = Text(text, style)
    cell.truncate(width - 1, overflow="ellipsis")
    cell.truncate(width, pad=True)
    return cell


def _gutter(names: Iterable[str]) -> int:
    return min(_LONGEST_NAME, max(map(len, names))) + 1


def _joined(lines: list[Text], width: int) -> Text:
    for line in lines:
        line.truncate(width)
    return Text("\n").join(lines)


class MarketsChart(Widget):
    """A column for each market and a row for each item, all on one scale."""

    class Chosen(Message):
        def __init__(self, market: int) -> None:
            super().__init__()
            self.market = market

    _recording: Recording | None = None
    _index = _selected = 0

    def show(self, recording: Recording, index: int, selected: int) -> None:
        self._recording, self._index, self._selected = recording, index, selected
        self.refresh()

    def _columns(self, recording: Recording) -> tuple[int, range, int]:
        """The room for items' names, the markets on show, and the width of each."""
        gutter, count = _gutter(recording.market.items.names), len(recording.markets)
        slots = max(1, min(count, (self.size.width - gutter) // _LEAST_COLUMN))
        first = self._selected // slots * slots
        width = max(_LEAST_COLUMN, (self.size.width - gutter) // slots)
        return gutter, range(first, min(count, first + slots)), width

    def on_click(self, event: events.Click) -> None:
        if self._recording:
            gutter, shown, width = self._columns(self._recording)
            if 0 <= (slot := (event.x - 1 - gutter) // width) < len(shown):
                self.post_message(self.Chosen(shown[slot]))

    def render(self) -> Text:
        recording, index = self._recording, self._index
        if recording is None or not recording.markets or index >= len(recording.frames):
            return Text()
        items, (gutter, shown, width) = recording.market.items, self._columns(recording)
        names = [recording.markets[number] for number in shown]
        paths = [recording.path(name, index) for name in names]
        top = max(max(prices) for path in paths for _, prices in path)
        room = self.size.height - 1
        count = len(items) if len(items) <= room else max(0, room - 1)
        rows = max(1, min(_TALLEST_STRIP, room // len(items)))
        titles = (self._title(recording, number, width) for number in shown)
        lines = [Text.assemble(" " * gutter, *titles)]
        figure = recording.market.unit.number
        last, digits = recording.frames[-1].round, len(figure(top))
        for item in range(count):
            colour = palette(self.app)[items.tracks[item] - 1]
            block = [_cell(items.names[item] * (row == rows - 1), gutter) for row in range(rows)]
            for name, path in zip(names, paths, strict=True):
                now, points = recording.at(index, name), [(n, p[item]) for n, p in path]
                assert now
                # A market that has cleared stays at its prices.
                points.append((recording.frames[index].round, now.prices[item]))
                arrow = " ▲▼"[direction(now.move[item]) if now.move else 0]
                price = f" {figure(now.prices[item]):>{digits}}{arrow} "
                drawn = strip(points, last, top, width - len(price), rows)
                for row, line in enumerate(block):
                    line.append(drawn[row], colour)
                    line.append(price if row == rows - 1 else " " * len(price))
            lines += block
        if count < len(items):
            lines.append(Text(f"and {len(items) - count} more items"))
        return _joined(lines, self.size.width)

    def _title(self, recording: Recording, number: int, width: int) -> Text:
        name, chosen = recording.markets[number], number == self._selected
        now = recording.at(self._index, name)
        state = " ✓" if now and now.cleared else " !" if now and now.trouble else ""
        name = name if len(name) + 4 <= width else name.replace("without", "w/o", 1)
        return _cell(f"{'▸' * chosen}{name}{state}", width, "bold" if chosen else "")


class BillsChart(Widget):
    """How far each bill is from VCG, and the Lyapunov function from the best welfare."""

    _recording: Recording | None = None
    _index = 0

    def show(self, recording: Recording, index: int) -> None:
        self._recording, self._index = recording, index
        self.refresh()

    def render(self) -> Text:
        recording, index, (width, height) = self._recording, self._index, self.size
        if not recording or not recording.benchmark or index >= len(recording.lyapunov):
            return Text()
        best, falling = recording.benchmark.welfare, recording.lyapunov[: index + 1]
        lyapunov = [(number, value - best) for number, value in falling]
        gaps = list(_gaps(recording, index))
        count = len(gaps) if len(gaps) <= height - 3 else max(0, height - 4)
        rows = max(1, min(_TALLEST_STRIP, (height - 2) // (count + 1)))
        gutter, last = _gutter(recording.market.bidders), recording.frames[-1].round
        end = " → ".join(map(recording.market.unit.show, (falling[-1][1], best)))
        margin = max([cell_len(end), 18, *(cell_len(text) for *_, text in gaps)]) + 1

        def lane(name: str, points: Points, top: int, text: str) -> list[Text]:
            *upper, base = strip(points, last, top, width - gutter - margin, rows)
            colour = palette(self.app)[2]
            named = Text.assemble(_cell(name, gutter), (base, colour), f" {text}")
            return [*(Text(" " * gutter + row, colour) for row in upper), named]

        top = max((gap for _, points, _ in gaps for _, gap in points), default=0)
        lines = [Text("How far each bill is from its VCG payment (· is exact)", "bold")]
        for name, points, text in gaps[:count]:
            lines += lane(name, points, top, text)
        lines += [Text(f"and {len(gaps) - count} more bidders")] * (count < len(gaps))
        lines.append(Text("How far the Lyapunov function is above the best welfare", "bold"))
        lines += lane("", lyapunov, max(gap for _, gap in lyapunov), end)
        return _joined(lines, width)


def _gaps(recording: Recording, index: int) -> Iterable[tuple[str, Points, str]]:
    show = recording.market.unit.show
    for bidder, vcg in recording.vcg_payments().items():
        gaps = [(number, abs(bill - vcg)) for number, bill in recording.bills(bidder, index)]
        bill = recording.bill(bidder, index)
        text = f"VCG {show(vcg)}"
        if bill is not None:
            text = f"bill {show(bill)} {'=' if bill == vcg else '>' if bill > vcg else '<'} {text}"
        yield bidder, gaps, text
