"""The pages around the auctions: messages, the code, instructions with a quiz, a questionnaire."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import Input, Markdown, OptionList, Static

from doubletrack.wire import messages as wire
from doubletrack.wire import requests

Send = Callable[[requests.Request], None]


class MessagePage(Vertical, can_focus=True):
    def __init__(self) -> None:
        super().__init__(id="message")

    def compose(self) -> ComposeResult:
        yield Static(markup=False)

    def show(self, text: str) -> None:
        self.query_one(Static).update(text)


class Questions(Vertical):
    """One question at a time: a list of choices, or a line of text."""

    def compose(self) -> ComposeResult:
        yield Static(classes="question", markup=False)
        yield OptionList()
        yield Input(max_length=1_000)
        yield Static(classes="remark", markup=False)

    def put(self, number: int, count: int, question: wire.Choice, remark: str) -> None:
        self.display, self.border_title = True, f"Question {number + 1} of {count}"
        self.query_one(".question", Static).update(question.question)
        self.query_one(".remark", Static).update(remark)
        options, line = self.query_one(OptionList), self.query_one(Input)
        # Nothing is chosen in advance, so that a stray Enter answers nothing.
        options.clear_options().add_options(map(Content, question.choices))
        line.clear()
        options.display, line.display = bool(question.choices), not question.choices
        self.screen.set_focus(options if question.choices else line)


class BriefingPage(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "go_on", "Go on"),
        Binding("escape", "reread", "Read again"),
    ]

    def __init__(self, send: Send) -> None:
        super().__init__(id="briefing")
        self._send = send
        self._briefing: wire.Briefing | None = None
        self._passed: set[int] = set()

    def compose(self) -> ComposeResult:
        with VerticalScroll():
            yield Markdown(open_links=False)
        yield Questions()
        yield Static(classes="prompt", markup=False)

    def show(self, briefing: wire.Briefing) -> None:
        new = self._briefing is None or self._briefing.step != briefing.step
        self._briefing, self._passed = briefing, set(briefing.passed)
        if new:
            self.query_one(Markdown).update(briefing.instructions)
            self.query_one(VerticalScroll).scroll_home(animate=False)
        if new or self._open_question() is None:
            self.action_reread()

    def _open_question(self) -> int | None:
        count = len(self._briefing.quiz) if self._briefing else 0
        return next((number for number in range(count) if number not in self._passed), None)

    def action_reread(self) -> None:
        self.query_one(Questions).display = False
        # At once: `focus()` acts later, when the auction's page may already have the keys.
        self.screen.set_focus(self.query_one(VerticalScroll))
        if self._briefing and self._briefing.ready:
            text = "Thank you. Waiting for the others to finish reading."
        elif self._open_question() is None:
            text = "Scroll with ↑ ↓. Press Enter when you are ready to begin."
        else:
            text = "Scroll with ↑ ↓ to the end. Then press Enter for a few questions."
        self.query_one(".prompt", Static).update(text)

    def action_go_on(self) -> None:
        if self._briefing is None or self._briefing.ready:
            return
        if self._open_question() is None:
            self._send(requests.Ready(step=self._briefing.step))
        else:
            self._ask("")

    def _ask(self, remark: str) -> None:
        if self._briefing and (number := self._open_question()) is not None:
            quiz = self._briefing.quiz
            self.query_one(Questions).put(number, len(quiz), quiz[number], remark)
            self.query_one(".prompt", Static).update("Choose with ↑ ↓, then press Enter.")
        else:
            self.action_reread()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.option_list.highlighted = None
        if self._briefing and (number := self._open_question()) is not None:
            step = self._briefing.step
            self._send(requests.QuizAnswer(step=step, question=number, choice=event.option_index))

    def marked(self, marked: wire.Marked) -> None:
        if marked.correct:
            self._passed.add(marked.question)
        self._ask("✓ That was right." if marked.correct else f"✗ Not quite. {marked.hint}")


class QuestionnairePage(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "skip", "Skip this question")]

    def __init__(self, send: Send) -> None:
        super().__init__(id="questionnaire")
        self._send = send
        self._questions: tuple[wire.Choice, ...] = ()
        self._replies: dict[str, str] = {}

    def compose(self) -> ComposeResult:
        yield Questions()

    def show(self, questionnaire: wire.Questionnaire) -> None:
        asking, self._questions = self._question, questionnaire.questions
        self._replies = questionnaire.replies | self._replies
        for key in self._replies.keys() - questionnaire.replies.keys():
            self._send(requests.Reply(key=key, text=self._replies[key]))
        # After a lost connection, what is half typed stays.
        if asking is None or asking != self._question:
            self._next()

    @property
    def _question(self) -> wire.Choice | None:
        return next((each for each in self._questions if each.key not in self._replies), None)

    def _next(self) -> None:
        number, count = len(self._replies), len(self._questions)
        if question := self._question:
            how = "Choose with ↑ ↓" if question.choices else "Type your answer"
            self.query_one(Questions).put(number, count, question, f"{how}, then press Enter.")
        else:
            self._send(requests.Replies(replies=self._replies))

    def _reply(self, text: str) -> None:
        if question := self._question:
            self._replies[question.key] = text
            self._send(requests.Reply(key=question.key, text=text))
            self._next()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if question := self._question:
            self._reply(question.choices[event.option_index])

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if text := "".join(char for char in event.value if char.isprintable()).strip():
            self._reply(text)

    def action_skip(self) -> None:
        self._reply("")
