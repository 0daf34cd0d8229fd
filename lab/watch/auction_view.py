"""One auction from above: every market's prices, the bids, and the bills closing in on VCG."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import DataTable, Static

from doubletrack.auction.clock_state import MAIN
from lab.watch.charts import BillsChart, MarketsChart
from lab.watch.recording import Recording


class AuctionView(Vertical, can_focus=True):
    """Draws one frame of the `Recording` that `begin` gave it: the latest, or one stepped to."""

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
        yield MarketsChart()
        yield BillsChart()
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

    def on_markets_chart_chosen(self, event: MarketsChart.Chosen) -> None:
        self.action_market(event.market - self._market)

    def redraw(self) -> None:
        recording, index, self._stale = self.recording, self.index, False
        started = recording is not None and index >= 0
        markets, bills = self.query_one(MarketsChart), self.query_one(BillsChart)
        self.query_one("#bids").display = markets.display = started
        bills.display = bool(recording and recording.lyapunov)
        if recording is None or not started:
            self.query_one("#note", Static).update("Waiting for the first round's bids.")
            return
        market = recording.markets[self._market] if recording.markets else MAIN
        markets.show(recording, index, self._market)
        bills.show(recording, index)
        self._draw_bids(recording, index, market)
        self.query_one("#note", Static).update(recording.note(index))

    def _draw_bids(self, recording: Recording, index: int, market: str) -> None:
        table = self.query_one("#bids", DataTable)
        lines = recording.bid_lines(index, market)
        scroll = table.scroll_y
        # An automatic height is sometimes measured while the table is empty, and stays so.
        table.styles.height = len(lines) + 1
        table.clear(columns=True)
        names = min(16, max(6, *(len(line.bidder) for line in lines)))
        valued = bool(recording.market.values)
        heading = f"Bid ({market})" if recording.markets else "Sealed bids"
        table.add_column("Bidder", width=names)
        figures = max(7, *(len(figure) for line in lines for figure in line[3:]))
        rest = names + figures + 7 + (figures + 21) * valued
        table.add_column(Text(heading), width=max(10, self.size.width - rest))
        if valued:
            table.add_column(Text("Sincere?", justify="left"), width=17)
        for label in ["Bill", *["VCG"] * valued]:
            table.add_column(Text(label, justify="right"), width=figures)
        for line in lines:
            bill, vcg = (Text(figure, justify="right") for figure in line[3:])
            verdict = Text(line.verdict, "bold" if "✗" in line.verdict else "")
            bid = Text(line.bid, overflow="ellipsis", no_wrap=True)
            table.add_row(Text(line.bidder), bid, *[verdict] * valued, bill, *[vcg] * valued)
        table.scroll_to(y=scroll, animate=False)
