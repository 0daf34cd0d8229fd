"""The screen that explains a payment."""

import time
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import Static

from bidder_client.desk import receipt, remedies, room_words, study_words
from bidder_client.desk.bill import Line, Side
from bidder_client.desk.desk import Desk
from bidder_client.ui.grids import drawn
from doubletrack.language import N_, _
from doubletrack.wire.messages import Ended, Standings

# Someone who was pressing Enter to bid should not skip their result by accident.
_GUARD_SECONDS = 1.0


class ResultPage(VerticalScroll):
    """`show` lays out the desk's receipt. It posts `Read` when the person goes on."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "go_on", N_("Go on"))]

    class Read(Message):
        pass

    def __init__(self) -> None:
        super().__init__(id="result")
        self.ended: Ended | None = None
        self._shown_at = 0.0

    def compose(self) -> ComposeResult:
        yield Static(id="headline", markup=False)
        with Vertical(id="payment"):
            yield Static(id="sides")
            yield Static(id="lines")
        yield Static(id="comparison")
        yield Static(id="guard", markup=False)
        yield Static(id="verdict", markup=False)
        yield Static(id="remarks", markup=False)
        yield Static(id="standings")
        yield Static(id="history")

    def show_history(self, history: room_words.Grid) -> None:
        self.query_one("#history", Static).update(drawn(history))
        self.query_one("#history").display = bool(history.rows)

    def show_standings(self, standings: Standings) -> None:
        grid = room_words.standings(standings.rows, standings)
        self.query_one("#standings", Static).update(drawn(grid))
        self.query_one("#standings").display = bool(standings.rows)

    def show(self, desk: Desk, ended: Ended, sincere: int | None = None, verdict: str = "") -> None:
        if ended != self.ended or not self.display:
            self.scroll_home(animate=False)
            self.ended, self._shown_at = ended, time.monotonic()
        sides, lines = receipt.sides(desk, ended), receipt.payment_lines(desk, ended)
        compared = receipt.comparison_lines(desk, ended, sincere)
        remarks = [
            study_words.computers_part(desk, ended),
            receipt.conduct(desk, ended),
            receipt.others(desk, ended),
        ]
        parts: dict[str, str | Table] = {
            "#headline": receipt.headline(desk, ended),
            "#sides": _side_by_side(sides) if sides else "",
            "#lines": _grid(lines),
            "#comparison": _grid(compared) if compared else "",
            "#guard": remedies.afterwards(ended),
            "#verdict": verdict,
            "#remarks": "\n".join(filter(None, remarks)),
        }
        for name, content in parts.items():
            self.query_one(name, Static).update(content)
            self.query_one(name).display = content != ""
        self.query_one("#payment").display = bool(lines)
        self.query_one("#payment").border_title = Content(receipt.bill_title(desk, ended))
        self.set_class(receipt.lost(desk, ended), "lost")
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "go_on" or (self.ended is not None and self.ended.more)

    def action_go_on(self) -> None:
        if self.ended and time.monotonic() - self._shown_at >= _GUARD_SECONDS:
            self.post_message(self.Read())


def _side_by_side(sides: list[Side]) -> Table:
    grid = Table.grid(expand=True, padding=(0, 1))
    for ratio in (1, 3, 3):
        grid.add_column(ratio=ratio, no_wrap=True, overflow="ellipsis")
    grid.add_row("", Text(_("With you")), Text(_("Without you")), style="bold")
    for side in sides:
        grid.add_row(*map(Text, side))
    return grid


def _grid(lines: list[Line]) -> Table:
    grid = Table.grid(expand=True, padding=(0, 1))
    grid.add_column(ratio=1)
    grid.add_column(justify="right")
    for text, amount, strong in lines:
        grid.add_row(Text(text), Text(amount), style="bold" if strong else "")
    return grid
