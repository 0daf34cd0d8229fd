"""The screen that explains a payment."""

import time
from collections.abc import Callable
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from bidder_client.desk import receipt
from bidder_client.desk.desk import Desk
from doubletrack.wire import requests
from doubletrack.wire.messages import Ended

# Someone who was pressing Enter to bid should not skip their result by accident.
_GUARD_SECONDS = 1.0


class ResultPage(VerticalScroll):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "go_on", "Go on")]

    def __init__(self, send: Callable[[requests.Request], None]) -> None:
        super().__init__(id="result")
        self.ended: Ended | None = None
        self._send = send
        self._shown_at = 0.0

    def compose(self) -> ComposeResult:
        yield Static(id="headline", markup=False)
        yield Static(id="payment")
        yield Static(id="comparison")
        yield Static(id="verdict", markup=False)
        yield Static(id="remarks", markup=False)

    def show(self, desk: Desk, ended: Ended, sincere: int | None = None, verdict: str = "") -> None:
        if ended != self.ended:
            self.ended, self._shown_at = ended, time.monotonic()
        self.query_one("#headline", Static).update(receipt.headline(desk, ended))
        for name, title, lines in (
            ("#payment", "Your bill", receipt.payment_lines(desk, ended)),
            ("#comparison", "To compare", receipt.comparison_lines(desk, ended, sincere)),
        ):
            box = self.query_one(name, Static)
            box.update(_grid(lines))
            box.display, box.border_title = bool(lines), title
        remarks = [receipt.conduct(desk, ended), receipt.others(desk, ended)]
        self.query_one("#remarks", Static).update("\n".join(filter(None, remarks)))
        self.query_one("#verdict", Static).update(verdict)
        self.query_one("#verdict").display = bool(verdict)
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "go_on" or (self.ended is not None and self.ended.more)

    def action_go_on(self) -> None:
        if self.ended and time.monotonic() - self._shown_at >= _GUARD_SECONDS:
            self._send(requests.Ready(step=self.ended.step))


def _grid(lines: list[receipt.Line]) -> Table:
    grid = Table.grid(expand=True, padding=(0, 1))
    grid.add_column(ratio=1)
    grid.add_column(justify="right")
    for text, amount, strong in lines:
        grid.add_row(Text(text), Text(amount), style="bold" if strong else "")
    return grid
