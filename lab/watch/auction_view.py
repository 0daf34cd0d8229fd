"""One auction from above: every market's prices, the bids, and the bills closing in on VCG."""

from typing import ClassVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import DataTable, Static

from bidder_client.ui.chart import Chart, Series, item_styles, palette
from doubletrack.auction.clock import MAIN
from lab.watch.recording import Recording

_MOST_CHARTS = 8
_LEAST_CHART_WIDTH = 16
_MOST_BILLS = 6
_MOST_BILL_POINTS = 150


class AuctionView(Vertical, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)", "Step", key_display="←→"),
        Binding("right", "step(1)", show=False),
        Binding("pageup", "step(-10)", show=False),
        Binding("pagedown", "step(10)", show=False),
        Binding("home", "step(-1_000_000_000)", show=False),
        Binding("end", "step(1_000_000_000)", show=False),
        Binding("space", "play", "Play"),
        Binding("tab,down", "market(1)", "Market", key_display="↑↓"),
        Binding("shift+tab,up", "market(-1)", show=False),
    ]

    def __init__(self) -> None:
        super().__init__(id="view")
        self.recording: Recording | None = None
        self.cursor: int | None = None
        """The frame on show. None follows the latest."""
        self.playing = False
        self._market = 0
        self._stale = False

    def compose(self) -> ComposeResult:
        with Horizontal(id="markets"):
            for _ in range(_MOST_CHARTS):
                yield Chart(round_labels=False)
        yield Static(id="legend")
        with Horizontal(id="proof"):
            yield Chart(id="lyapunov", round_labels=False)
            yield Chart(id="bills", round_labels=False)
        table = DataTable[Text](cursor_type="none", id="bids")
        table.can_focus = False
        yield table
        yield Static(id="note", markup=False)

    def on_mount(self) -> None:
        self.set_interval(0.15, self._tick)

    def begin(self, recording: Recording, cursor: int | None = None) -> None:
        self.recording, self.cursor, self._market = recording, cursor, 0
        self.redraw_soon()

    def redraw_soon(self) -> None:
        self._stale = True

    on_resize = redraw_soon

    @property
    def index(self) -> int:
        last = len(self.recording.frames) - 1 if self.recording else -1
        return last if self.cursor is None else min(self.cursor, last)

    def _tick(self) -> None:
        if self.playing:
            self._move(1)
        if self._stale and self.display:
            self.redraw()

    def _move(self, frames: int) -> None:
        if self.recording:
            wanted = max(0, self.index + frames)
            self.cursor = None if wanted >= len(self.recording.frames) - 1 else wanted
            self.playing &= self.cursor is not None
            self.redraw_soon()

    def action_step(self, frames: int) -> None:
        self.playing = False
        self._move(frames)
        self.redraw()

    def action_play(self) -> None:
        if self.cursor is None and self.recording and not self.recording.outcome:
            self.cursor = max(0, self.index)
        else:
            self.playing, self.cursor = not self.playing, self.cursor or 0

    def action_market(self, step: int) -> None:
        if self.recording and self.recording.markets:
            self._market = (self._market + step) % len(self.recording.markets)
            self.redraw()

    def on_click(self, event: events.Click) -> None:
        for slot, chart in enumerate(self.query("#markets > Chart")):
            if chart.display and chart.region.contains(event.screen_x, event.screen_y):
                self.action_market(slot - self._market % self._slots)

    @property
    def _slots(self) -> int:
        return max(1, min(_MOST_CHARTS, self.size.width // _LEAST_CHART_WIDTH))

    def redraw(self) -> None:
        recording, index, self._stale = self.recording, self.index, False
        started = recording is not None and index >= 0
        for part in ("#markets", "#legend", "#bids"):
            self.query_one(part).display = started
        self.query_one("#proof").display = bool(recording and recording.lyapunov)
        if recording is None or not started:
            self.query_one("#note", Static).update("Waiting for the first round's bids.")
            return
        market = recording.markets[self._market] if recording.markets else MAIN
        self._draw_markets(recording, index, market)
        if recording.lyapunov:
            self._draw_proof(recording, index)
        self._draw_bids(recording, index, market)
        self.query_one("#note", Static).update(_note(recording, index))

    def _draw_markets(self, recording: Recording, index: int, selected: str) -> None:
        first = self._market // self._slots * self._slots
        names, items = recording.markets[first : first + self._slots], recording.market.items
        for slot, chart in enumerate(self.query("#markets > Chart").results(Chart)):
            chart.display = slot < len(names)
            if chart.display and (now := recording.at(index, names[slot])):
                name = names[slot]
                state = " ✓" if now.cleared else " !" if now.trouble else ""
                chart.border_title = Content(
                    f"{'▸' * (name == selected)}{name.replace('without', 'w/o', 1)}{state}"
                )
                chart.set_class(name == selected, "selected")
                chart.draw_prices(items, recording.path(name, index), recording.frames[-1].round)
        now = recording.at(index, selected)
        legend = [
            Content.assemble((f"{mark}={name}", colour), f" {price}{' ▲▼'[step]}")
            for (colour, mark), name, price, step in zip(
                item_styles(self.app, items),
                items.names,
                now.prices if now else (),
                (now and now.move) or items.nothing,
                strict=False,
            )
        ]
        if now:
            state = "cleared" if now.cleared else now.trouble or f"phase {now.phase}"
            legend.insert(0, Content.styled(f"{state}:", "bold"))
        self.query_one("#legend", Static).update(Content("  ").join(legend))

    def _draw_proof(self, recording: Recording, index: int) -> None:
        colours, last = palette(self.app), recording.frames[-1].round
        falling, best = recording.lyapunov[: index + 1], recording.benchmark
        floor = [(0, best.welfare), (last, best.welfare)] if best else []
        chart = self.query_one("#lyapunov", Chart)
        chart.border_title = f"Lyapunov {falling[-1][1]}" + (
            f" → best welfare {best.welfare}" if best else ""
        )
        chart.draw(
            [Series(floor, colours[5], ""), Series(falling, colours[0], "L")], last, from_zero=False
        )
        lines, indexes = [], [*range(0, index, 1 + index // _MOST_BILL_POINTS), index]
        for number, (bidder, vcg) in enumerate(
            list(recording.vcg_payments().items())[:_MOST_BILLS]
        ):
            bills = ((recording.frames[i].round, recording.bill(bidder, i)) for i in indexes)
            gaps = [(x, bill - vcg) for x, bill in bills if bill is not None]
            lines.append(Series(gaps, colours[number * 5 % 6], str(number + 1)))
        chart = self.query_one("#bills", Chart)
        chart.border_title = "Each bill less its VCG payment"
        chart.draw(lines, last)

    def _draw_bids(self, recording: Recording, index: int, market: str) -> None:
        table = self.query_one("#bids", DataTable)
        lines = recording.bid_lines(index, market)
        scroll = table.scroll_y
        table.clear(columns=True)
        names = min(16, max(6, *(len(line.bidder) + 3 for line in lines)))
        valued = bool(recording.market.values)
        heading = f"Bid ({market})" if recording.markets else "Sealed bids"
        table.add_column("Bidder", width=names)
        table.add_column(Text(heading), width=max(10, self.size.width - names - 14 - 28 * valued))
        for label, width in [*[("Sincere?", 17)] * valued, ("Bill", 7), *[("VCG", 7)] * valued]:
            table.add_column(Text(label, justify="right" if width == 7 else "left"), width=width)
        for number, line in enumerate(lines, 1):
            bill, vcg = (Text("" if n is None else str(n), justify="right") for n in line[3:])
            verdict = Text(line.verdict, "bold" if "✗" in line.verdict else "")
            bid = Text(line.bid, overflow="ellipsis", no_wrap=True)
            table.add_row(
                Text(f"{number} {line.bidder}"), bid, *[verdict] * valued, bill, *[vcg] * valued
            )
        table.scroll_to(y=scroll, animate=False)


def _note(recording: Recording, index: int) -> str:
    frame, outcome = recording.frames[index], recording.outcome
    if outcome and index == len(recording.frames) - 1:
        if outcome.reason:
            return f"{outcome.status.capitalize()}: {outcome.reason}"
        if recording.benchmark:
            same = recording.vcg_payments() == outcome.payments
            return (
                f"Cleared. Welfare {outcome.welfare} of {recording.benchmark.welfare}. "
                f"The payments {'are exactly' if same else 'are not'} the VCG payments."
            )
        return "Cleared."
    flags = [f"⚑ {bidder}: {finding}" for bidder, finding in frame.flagged.items()]
    # The latest remedy stays on show, since rounds pass too quickly to read one.
    remedies = frame.remedies or recording.remedies(index)[-1:]
    return "; ".join([*flags, *(f"◆ {each.describe()}" for each in remedies)])
