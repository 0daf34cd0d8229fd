"""The ladder of puzzles, and drawn ones. tests/lab/test_puzzles.py proves each par."""

import tomllib
from functools import cache, partial
from importlib.resources import files
from random import Random
from typing import Literal

from bidder_client.desk.names import for_sale, worth_in_words
from doubletrack import Market, Outcome
from doubletrack.markets.spec import BidderSpec, ItemSpec, MarketSpec
from doubletrack.research.search import Finding, Search
from doubletrack.schema import Model
from doubletrack.wire.messages import Aid
from lab.game.debrief import debrief, paragraphs
from lab.game.draws import fresh_game
from lab.game.face import NEXT, RETRY, YOU, Choice, Face, Game, Scene, usual
from lab.game.rules import RULES, rewards_truth
from lab.game.saved import Saved
from strategies.threads import in_thread

_TRIES = 150
_RETRY = Choice("Try again", RETRY)


class Puzzle(Model):
    """A market with a goal, as its file gives it. `game` sets it up, and `score` judges a play."""

    title: str
    """Also its name in the player's saved progress."""
    chapter: str = ""
    mechanism: str
    aid: Aid = "marked"
    items: tuple[ItemSpec, ...]
    bidders: tuple[BidderSpec, ...]
    aim: Literal["profit", "spite", "team"] = "profit"
    whom: str = ""
    """The victim of spite, or the other half of the team."""
    par: int = 0
    brief: str = ""
    tip: str
    """Said when par is missed."""
    why: str = ""
    """Said when it is reached."""

    def score(self, outcome: Outcome, sincere: Outcome) -> int:
        own = outcome.payoffs[YOU] or 0
        if self.aim == "spite":
            rise = outcome.payments[self.whom] - sincere.payments[self.whom]
            return rise + min(0, own - (sincere.payoffs[YOU] or 0))
        return own + (outcome.payoffs[self.whom] or 0 if self.aim == "team" else 0)

    @property
    def goal(self) -> str:
        return {
            "profit": f"Goal: earn {self.par}.",
            "spite": f"Goal: raise {self.whom}'s bill by {self.par}, at no cost to you.",
            "team": f"Goal: you and {self.whom} earn {self.par} together.",
        }[self.aim]

    def game(self, title: str = "") -> Game:
        market = Market(MarketSpec(name=title, items=self.items, bidders=self.bidders))
        rivals = (f"{name}: {worth_in_words(market.values[name])}" for name in market.bidders[1:])
        goal = " ".join([self.goal, "  ·  ".join(rivals)])
        return Game(title, market, usual(self.mechanism, self.aid, feedback=False), goal=goal)

    def search(self) -> Finding:
        game = self.game()
        score = None if self.aim == "profit" else partial(self.score, sincere=game.outcome_if())
        return Search(game.market, [YOU], game.rules, score).run(_TRIES)


@cache
def ladder() -> list[Puzzle]:
    written = tomllib.loads(files(__package__).joinpath("ladder.toml").read_text("utf-8"))
    return [Puzzle.model_validate(each) for each in written["puzzles"]]


def drawn(seed: int) -> Puzzle:
    rng = Random(f"puzzle/{seed}")
    name = rng.choice([name for name in RULES if not rewards_truth(name)])
    spec = fresh_game(name, dict.fromkeys(["fox", "owl"], "sincere"), rng).market.spec
    puzzle = Puzzle(
        title=f"Drawn puzzle {seed}",
        mechanism=name,
        items=spec.items,
        bidders=spec.bidders,
        brief=f"A friend gets this one with: doubletrack play --puzzle drawn --seed {seed}",
        tip="Find what you should win, and then the least that you must bid to win it.",
    )
    return puzzle.model_copy(update={"par": puzzle.search().best_payoff})


def solved(saved: Saved, puzzle: Puzzle) -> bool:
    best = saved.best("puzzles", puzzle.title)
    return best is not None and best >= puzzle.par


async def climb(face: Face, saved: Saved, number: int | None = None) -> None:
    """From the puzzle of that number, or else from one that the player picks."""
    puzzles = ladder()
    while True:
        if number is None:
            number = 1 + await face.ask(_ladder_scene(saved))
        title = f"Puzzle {number} of {len(puzzles)}: {puzzles[number - 1].title}"
        await _attempt(face, puzzles[number - 1], title, saved)
        number = number + 1 if number < len(puzzles) else None


async def play_drawn(face: Face, seed: int) -> None:
    while True:
        puzzle = await in_thread(partial(drawn, seed))
        await _attempt(face, puzzle, puzzle.title)
        seed += 1


def _ladder_scene(saved: Saved) -> Scene:
    ticks = [solved(saved, puzzle) for puzzle in ladder()]
    choices = [
        Choice(f"{'✓' if tick else ' '} {number:>2}  {puzzle.title}", section=puzzle.chapter)
        for number, (puzzle, tick) in enumerate(zip(ladder(), ticks, strict=True), 1)
    ]
    text = f"{sum(ticks)} of {len(ticks)} solved. Par is the best score that a search has found."
    return Scene("Puzzles", text, choices, ticks.index(False) if False in ticks else 0)


async def _attempt(face: Face, puzzle: Puzzle, title: str, saved: Saved | None = None) -> None:
    game = puzzle.game(title)
    values = game.market.values
    table = [("", "What things are worth")] + [
        ("you" if name == YOU else name, worth_in_words(values[name])) for name in values
    ]
    rule = RULES[puzzle.mechanism]
    sale = f"For sale: {for_sale(game.market.items)}."
    text = paragraphs([f"{rule.title}. {rule.text}", f"{sale} {puzzle.brief}", puzzle.goal])
    await face.ask(Scene(title, text, [Choice("Begin")], table=table))
    while True:
        played = await face.play(game)
        score = puzzle.score(played.outcome, played.sincere)
        if saved:
            saved.record("puzzles", puzzle.title, score)
        if score >= puzzle.par:
            mark, said, choices = "✓ Solved!", puzzle.why, [Choice("Next puzzle", NEXT), _RETRY]
        else:
            mark, said, choices = "✗ Not yet.", puzzle.tip, [_RETRY, Choice("Skip it", NEXT)]
        verdict = f"{mark} Score {score}, par {puzzle.par}."
        if await debrief(face, played, Scene(title, f"{verdict} {said}", choices), verdict) == NEXT:
            return
