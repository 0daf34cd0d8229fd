"""Draws one question at a time: choices, rows to tick, or a line to type."""

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.widgets import Input, OptionList, Static

from bidder_client.desk.forms import LONGEST_REPLY, Question, typed
from doubletrack.language import _
from doubletrack.phrasing import sentences

_COLUMN = 32


class Questions(Vertical):
    """`put` a question, and it posts `Answered`. The quiz and the questionnaire share it."""

    class Answered(Message):
        """`picks` are as `Survey.pick` takes them. A typed answer has `text` and none."""

        def __init__(self, picks: list[int | None], text: str = "") -> None:
            super().__init__()
            self.picks, self.text = picks, text

    def __init__(self) -> None:
        super().__init__()
        self.question: Question | None = None
        self._ticks: list[int | None] = []

    def compose(self) -> ComposeResult:
        yield Static(classes="question", markup=False)
        yield OptionList()
        yield Input(max_length=LONGEST_REPLY)
        yield Static(classes="remark", markup=False)

    def put(self, question: Question, remark: str) -> None:
        self.question, self.display, self.border_title = question, True, Content(question.title)
        asked = question.asked
        self._ticks = [None] * len(asked.choices if asked.kind == "several" else asked.rows)
        self.query_one(".question", Static).update(sentences(asked.question, question.rule))
        self.remark(remark)
        options, line, listed = self.query_one(OptionList), self.query_one(Input), self._options()
        # Nothing is chosen in advance, so that a stray Enter answers nothing.
        options.clear_options().add_options(map(Content, listed))
        line.clear()
        options.display, line.display = bool(listed), not listed
        self.screen.set_focus(options if listed else line)

    def remark(self, text: str) -> None:
        self.query_one(".remark", Static).update(text)

    def _options(self) -> list[str]:
        assert self.question
        if not self._ticks:
            return self.question.labels
        rows = self.question.asked.rows or [(choice,) for choice in self.question.asked.choices]
        lines = []
        for number, (row, tick) in enumerate(zip(rows, self._ticks, strict=True), 1):
            cells = [f"{'○●'[tick == place]} {text}" for place, text in enumerate(row)]
            gap = " " * (_COLUMN - cell_len(cells[0]))
            lines.append(f"{number:>2}  A {cells[0]}{gap} B {cells[1]}" if row[1:] else cells[0])
        return [*lines, "▸ " + _("Done")]

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        row = event.option_index
        if not self._ticks:
            event.option_list.highlighted = None
            self.post_message(self.Answered([row]))
        elif row == len(self._ticks):
            self.post_message(self.Answered(list(self._ticks)))
        else:
            assert self.question
            after_first = 1 if self.question.asked.rows else None
            self._ticks[row] = after_first if self._ticks[row] == 0 else 0
            event.option_list.replace_option_prompt_at_index(row, Content(self._options()[row]))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if text := typed(event.value, LONGEST_REPLY):
            self.post_message(self.Answered([], text))
