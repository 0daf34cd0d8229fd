"""The game: the player's app, with a menu, and a server and bots behind it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widget import Widget
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from bidder_client.ui.app import PlayerApp
from bidder_client.ui.frame import STYLES
from doubletrack import DoubletrackError, Outcome, load_market
from doubletrack.files.loading import SCENARIOS, built_in
from doubletrack.simulate import Simulation
from doubletrack.wire.messages import Ended
from lab.game.challenges import CHALLENGES, challenge
from lab.game.stages import Stage, free_play
from lab.game.tutorial import first_lesson
from lab.local import local_game, outcome_of
from server.design.spec import Treatment
from strategies.catalogue import maker
from strategies.threads import in_thread

USUAL_PACE = 0.2


@dataclass(frozen=True)
class Settings:
    treatment: Treatment
    pace: float | None = None
    seed: int = 0
    journal: Path | None = None
    """For the first game. Later ones are not kept."""


class MenuPage(Vertical):
    def __init__(self, mechanism: str) -> None:
        super().__init__(id="menu")
        scenarios = sorted(map(load_market, built_in(SCENARIOS)), key=lambda m: len(m.name))
        self._sections: dict[str, list[tuple[str, Callable[[], Stage]]]] = {
            "Learn": [("Tutorial (three minutes)", first_lesson)],
            "Free play": [(m.name, partial(free_play, m, mechanism)) for m in scenarios],
            "Challenges": [
                (f"{c.title} (par {c.par})", partial(challenge, n))
                for n, c in enumerate(CHALLENGES)
            ],
        }
        self.stages = dict(entry for entries in self._sections.values() for entry in entries)

    def compose(self) -> ComposeResult:
        yield Static(
            "━━━━╲  d o u b l e t r a c k\n━━━━╱  the auction in which lying does not pay",
            id="logo",
        )
        options: list[Option] = []
        for section, entries in self._sections.items():
            options.append(Option(Content(f"{chr(10) * bool(options)}{section}"), disabled=True))
            options += [Option(Content(f"  {label}"), id=label) for label, _ in entries]
        yield OptionList(*options)


class GameApp(PlayerApp):
    CSS_PATH = [STYLES, Path(__file__).parent / "game.tcss"]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "begin", "Begin"),
        Binding("n", "next", "Next game"),
        Binding("r", "retry", "Retry"),
        Binding("m", "menu", "Menu"),
        Binding("escape", "menu", show=False),
    ]

    def __init__(self, settings: Settings, stage: Stage | None = None) -> None:
        super().__init__()
        self.menu = MenuPage(settings.treatment.mechanism)
        self._settings = settings
        self._journal = settings.journal
        self._stage = stage
        self._introducing = False
        self._ended: Ended | None = None

    def pages(self) -> Iterable[Widget]:
        return *super().pages(), self.menu

    def on_mount(self) -> None:
        if self._stage:
            self._open(self._stage)
        else:
            self.action_menu()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return {
            "begin": self._introducing,
            "next": self.page == "result",
            "retry": self.page == "result",
            "menu": self.page in ("result", "message"),
        }.get(action, True)

    def action_menu(self) -> None:
        self.finished, self._introducing = True, False
        self.workers.cancel_group(self, "game")
        self.set_heading("doubletrack")
        self.turn_to(self.menu)
        options = self.menu.query_one(OptionList)
        options.highlighted = options.highlighted or 1

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.page == "menu" and event.option_id:
            self._open(self.menu.stages[event.option_id]())

    def action_next(self) -> None:
        assert self._stage
        self._open(self._stage.then() if self._stage.then else self._stage)

    def action_retry(self) -> None:
        self.action_begin()

    def _open(self, stage: Stage) -> None:
        self._stage = stage
        self.set_heading(stage.title)
        if stage.intro:
            self._introducing = True
            self.say(f"{stage.intro}\n\nPress Enter to begin.")
            self.refresh_bindings()
        else:
            self.action_begin()

    def action_begin(self) -> None:
        assert self._stage
        self.desk, self.finished, self._introducing = None, False, False
        self.auction.coach = self._stage.coach
        self.say("Seating the bots…")
        self.run_worker(self._play(self._stage), group="game", exclusive=True)

    def show_result(self, ended: Ended) -> None:
        """Held back until the comparison is ready, so that the page appears whole."""
        self._ended = ended

    async def _play(self, stage: Stage) -> None:
        settings = self._settings
        treatment = settings.treatment.model_copy(update={"mechanism": stage.mechanism})
        pace = next(each for each in (settings.pace, stage.pace, USUAL_PACE) if each is not None)
        journal, self._journal = self._journal, None
        try:
            async with local_game(
                stage.market,
                treatment,
                stage.strategies(),
                pace=pace,
                seed=settings.seed,
                journal=journal,
            ) as game:
                await game.alongside(self.listen(game.connection(stage.seat)))
                outcome = outcome_of(game.hosted)
            sincere = await in_thread(partial(_if_sincere, stage, treatment, settings.seed))
        except DoubletrackError as error:
            self.failure = error
            self.exit()
            return
        assert self.desk and self._ended
        verdict = stage.judge(outcome, sincere) if stage.judge else ""
        self.result.show(self.desk, self._ended, sincere.payoffs[stage.seat], verdict)
        self.turn_to(self.result)


def _if_sincere(stage: Stage, treatment: Treatment, seed: int) -> Outcome:
    bots = {seat: maker(text)() for seat, text in stage.strategies().items()}
    return Simulation(stage.market, treatment.rules(seed), bots).finish()
