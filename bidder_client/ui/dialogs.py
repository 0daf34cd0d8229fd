"""Pop-ups: help, a line of text, and a sheet of numbers."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import DataTable, Footer, Input, Markdown, Static

from doubletrack.limits import MAX_VALUE


class Help(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,question_mark,q,enter", "dismiss", "Close")
    ]

    def __init__(self, markdown: str) -> None:
        super().__init__()
        self._markdown = markdown

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog tall"):
            yield Markdown(self._markdown, open_links=False)
        yield Footer(compact=True)


class Prompt(ModalScreen[str | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)", "Cancel")]

    def __init__(self, question: str, most: int = 500) -> None:
        super().__init__()
        self._question = question
        self._most = most

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Static(self._question, markup=False)
            yield Input(max_length=self._most)
        yield Footer(compact=True)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if self.is_current:
            self.dismiss("".join(char for char in event.value if char.isprintable()).strip())


class Field(NamedTuple):
    label: str
    reference: int | None
    entry: int | None
    scales: bool = True


class Sheet(ModalScreen[list[int | None] | None]):
    """A column of whole numbers beside a column for reference. Typing edits the current row."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "accept", "Use these", priority=True),
        Binding("escape", "dismiss(None)", "Cancel"),
        Binding("minus", "scale(-10)", "All −10%"),
        Binding("plus,equals_sign", "scale(10)", "All +10%"),
        Binding("r", "reset", "True values"),
    ]

    def __init__(
        self, intro: str, headings: tuple[str, str, str], fields: Sequence[Field], of_values: bool
    ) -> None:
        super().__init__()
        self._intro = intro
        self._headings = headings
        self._fields = fields
        self._of_values = of_values
        self._entries = [field.entry for field in fields]
        self._percent = 100
        self._typing_in: int | None = None

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog tall"):
            yield Static(self._intro, markup=False)
            yield DataTable[Text](cursor_type="row")
        yield Footer(compact=True)

    def on_mount(self) -> None:
        table = self.query_one(DataTable)
        first, second, third = self._headings
        table.add_columns(first, second, (third.rjust(11), "entry"))
        for row, field in enumerate(self._fields):
            table.add_row(Text(field.label), _number(field.reference), "", key=str(row))
        self._show()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self._of_values or action not in ("scale", "reset")

    def on_key(self, event: events.Key) -> None:
        row = self.query_one(DataTable).cursor_row
        entry = self._entries[row]
        if event.character and event.character in "0123456789":
            before = (entry or 0) if self._typing_in == row else 0
            self._entries[row] = min(10 * before + int(event.character), MAX_VALUE)
        elif event.key in ("backspace", "delete"):
            self._entries[row] = (entry // 10 or None) if entry and event.key != "delete" else None
        else:
            self._typing_in = None
            return
        self._typing_in = row
        self._show([row])

    def action_scale(self, change: int) -> None:
        self._percent = max(0, self._percent + change)
        for row, field in enumerate(self._fields):
            if field.scales and field.reference is not None:
                self._entries[row] = min(field.reference * self._percent // 100, MAX_VALUE)
        self._show()

    def action_reset(self) -> None:
        self._percent, self._entries = 100, [field.reference for field in self._fields]
        self._show()

    def action_accept(self) -> None:
        if self.is_current:
            self.dismiss(self._entries)

    def _show(self, rows: Sequence[int] = ()) -> None:
        for row in rows or range(len(self._entries)):
            self.query_one(DataTable).update_cell(str(row), "entry", _number(self._entries[row]))


def _number(number: int | None) -> Text:
    return Text("–" if number is None else str(number), justify="right")
