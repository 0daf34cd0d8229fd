"""Five auctions under changing rules, against three rivals with habits to unmask."""

from dataclasses import dataclass, replace
from functools import partial
from random import Random

from bidder_client.desk.names import for_sale, series, worth_in_words
from doubletrack.auction.mechanisms import mechanism
from doubletrack.research.search import Search
from lab.game import draws
from lab.game.debrief import debrief, paragraphs
from lab.game.face import NEXT, YOU, Choice, Face, Game, Played, Scene
from lab.game.rivals import HABITS, NAMES, clue
from lab.game.rules import RULES, rewards_truth
from lab.game.saved import Saved
from strategies.threads import in_thread

AUCTIONS = 5
_RIVALS = 3
_TRIES = 120
_LYING_MAY_PAY = ("idt", "clock", "uniform", "pay-as-bid")
_TRUTH_PAYS = ("spdt+guard", "vcg", "clinch")


@dataclass(frozen=True)
class Match:
    seed: int
    habits: dict[str, str]
    """A strategy for each rival."""
    games: list[Game]


def drawn(seed: int) -> Match:
    rng = Random(f"match/{seed}")
    habits = dict(zip(rng.sample(NAMES, _RIVALS), rng.sample([*HABITS], _RIVALS), strict=True))
    truthful = rng.sample(_TRUTH_PAYS, rng.randint(2, 3))
    names = truthful + rng.sample(_LYING_MAY_PAY, AUCTIONS - len(truthful))
    rng.shuffle(names)
    games = [
        replace(
            draws.fresh_game(name, habits, rng),
            title=f"Match {seed} · auction {number} of {AUCTIONS}",
            goal=f"{RULES[name].title}. Lie, or tell the truth?",
        )
        for number, name in enumerate(names, 1)
    ]
    return Match(seed, habits, games)


def best_found(played: Played) -> int:
    game = played.game
    return max(played.profit, Search(game.market, [YOU], game.rules).run(_TRIES).best_payoff)


async def play_matches(face: Face, saved: Saved, seed: int) -> None:
    while await _play_match(face, saved, await in_thread(partial(drawn, seed))):
        seed += 1


async def _play_match(face: Face, saved: Saved, match: Match) -> bool:
    """True if the player wants another."""
    title = f"Match {match.seed}"
    text = (
        "Five auctions, each under another rule. Under some, a lie pays; under others it "
        "cannot. Judge which, and earn all that you can.\n\n"
        f"Your rivals are {series(match.habits)}. Each has a different one of these habits:"
    )
    habits = [("Habit", "What it does"), *HABITS.values()]
    await face.ask(Scene(title, text, [Choice("Begin")], table=habits))
    face.leaving = "Leave this match? Its score is lost."
    scores: list[tuple[Played, int]] = []
    for game in match.games:
        await face.ask(_briefing(game))
        played = await face.play(game)
        best = await in_thread(partial(best_found, played))
        scores.append((played, best))
        await _go_over(face, match, scores)
    guesses = {name: await _guess(face, title, name, scores) for name in match.habits}
    face.leaving = ""
    saved.record("matches", str(match.seed), sum(played.profit for played, _ in scores))
    return await face.ask(_final(match, scores, guesses)) == 0


def _briefing(game: Game) -> Scene:
    rule, items = RULES[game.treatment.mechanism], game.market.items
    yours = f"Worth to you: {worth_in_words(game.market.values[YOU])}."
    keys = (
        ""
        if mechanism(game.treatment.mechanism).sealed
        else "To lie on a clock, mark another row, or press v."
    )
    known = f"For sale: {for_sale(items)}.\n{yours}\n{draws.RANGES[len(set(items.tracks))]}"
    return Scene(
        game.title, paragraphs([f"{rule.title}. {rule.text}", known, keys]), [Choice("Bid")]
    )


async def _go_over(face: Face, match: Match, scores: list[tuple[Played, int]]) -> None:
    played, best = scores[-1]
    verdict = (
        f"You earn {played.profit}. The truth earns {played.sincere_profit}, "
        f"and the best play found {best}."
    )
    clues = "\n".join(f"{name} {clue(played, name)}." for name in match.habits)
    await debrief(face, played, Scene(played.game.title, clues), verdict)


async def _guess(face: Face, title: str, name: str, scores: list[tuple[Played, int]]) -> str | None:
    seen = [(RULES[p.game.treatment.mechanism].short, clue(p, name)) for p, _ in scores]
    choices = [Choice(f"{habit.name}: {habit.does}") for habit in HABITS.values()]
    scene = Scene(
        title,
        f"What was {name} up to?",
        [*choices, Choice("I cannot tell")],
        table=[("Auction", name), *seen],
    )
    return [*HABITS, None][await face.ask(scene)]


def _final(match: Match, scores: list[tuple[Played, int]], guesses: dict[str, str | None]) -> Scene:
    names = [played.game.treatment.mechanism for played, _ in scores]
    profits = [(played.profit, played.sincere_profit, best) for played, best in scores]
    own, sincere, best = totals = [sum(column) for column in zip(*profits, strict=True)]
    table: list[tuple[str, ...]] = [("Auction", "Could a lie pay?", "You", "Truth", "Best")]
    for name, row in zip(names, profits, strict=True):
        table.append((RULES[name].short, "no" if rewards_truth(name) else "yes", *map(str, row)))
    table.append(("In all", "", *map(str, totals)))
    score = (
        f"You earned {own}: {own - sincere:+} against the truth, "
        f"and {max(0, round(100 * own / best))}% of the best play found."
    )
    unmasked = []
    for name, strategy in match.habits.items():
        tick, habit = "✓" if guesses[name] == strategy else "✗", HABITS[strategy]
        unmasked.append(f"{tick} {name} was {habit.name}: it {habit.does}.")
    share = f"A friend gets this match with: doubletrack play --match --seed {match.seed}"
    text = paragraphs([score, "\n".join(unmasked), share])
    choices = [Choice("Next match", NEXT), Choice("Menu")]
    return Scene(f"Match {match.seed}", text, choices, table=table)
