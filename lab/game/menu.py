"""The first page, and where each choice on it leads."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from random import Random, SystemRandom

from doubletrack import Market, load_market
from doubletrack.files.loading import SCENARIOS, built_in
from lab.game import free_play, match, puzzles, tutorial
from lab.game.face import Choice, Face, Scene
from lab.game.lessons import LESSONS
from lab.game.saved import Saved
from server.design.spec import Treatment

Script = Callable[[Face, Saved], Awaitable[None]]
TITLE = "doubletrack"
_LOGO = "━━━━╲  d o u b l e t r a c k\n━━━━╱  the auction in which lying does not pay"


@dataclass
class Menu:
    """Holds the command line's rules and seed. `show` is the script that offers the choices."""

    treatment: Treatment
    """For free play."""
    seed: int | None = None
    """For the first match, drawn puzzle or story. Later ones are new."""
    chosen: int | None = None

    def next_seed(self) -> int:
        """Short enough to tell a friend."""
        seed, self.seed = self.seed, None
        return SystemRandom().randrange(1, 10_000) if seed is None else seed

    async def play_match(self, face: Face, saved: Saved) -> None:
        await match.play_matches(face, saved, self.next_seed())

    async def play_drawn(self, face: Face, saved: Saved) -> None:
        await puzzles.play_drawn(face, self.next_seed())

    async def _friends_match(self, face: Face, saved: Saved) -> None:
        question = "The number of your friend's match:"
        while typed := await face.ask_text(question):
            if typed.isascii() and typed.isdigit():
                return await match.play_matches(face, saved, int(typed))
            question = "That is not a number. The number of your friend's match:"
        return None

    async def _story(self, market: Market, face: Face, saved: Saved) -> None:
        await free_play.play_story(face, market, self.treatment, Random(self.next_seed()))

    async def show(self, face: Face, saved: Saved) -> None:
        learnt, ladder = tutorial.finished(saved), puzzles.ladder()
        solved = sum(puzzles.solved(saved, each) for each in ladder)
        entries: list[tuple[Choice, Script]] = [
            (Choice(f"Tutorial{_tally(learnt, len(LESSONS))}", section="Learn"), tutorial.learn),
            (Choice("A match of five auctions", section="Play"), self.play_match),
            (Choice(f"Puzzles{_tally(solved, len(ladder))}", section="Play"), puzzles.climb),
            (Choice("A drawn puzzle", section="Play"), self.play_drawn),
            (Choice("A friend's match, by its number", section="Play"), self._friends_match),
        ]
        for market in sorted(map(load_market, built_in(SCENARIOS)), key=lambda m: len(m.name)):
            entries.append((Choice(market.name, section="Free play"), partial(self._story, market)))
        done_learning = learnt == len(LESSONS)
        first = self.chosen or int(done_learning)
        self.chosen = await face.ask(Scene(TITLE, _LOGO, [c for c, _ in entries], first))
        await entries[self.chosen][1](face, saved)


def _tally(done: int, count: int) -> str:
    return " ✓" if done == count else f" ({done} of {count} done)"
