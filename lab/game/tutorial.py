"""Plays the lessons: a prediction, the auction with a coach, and what came of it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from bidder_client.desk import words
from bidder_client.desk.desk import Desk
from bidder_client.desk.names import phrase
from doubletrack.auction.clock_state import MAIN
from doubletrack.items import Bundle
from lab.game.debrief import debrief, paragraphs
from lab.game.face import NEXT, RETRY, Choice, Face, Game, Played, Scene, usual
from lab.game.lessons import LESSONS, Lesson
from lab.game.saved import Saved


def finished(saved: Saved) -> int:
    return sum(saved.best("lessons", lesson.title) is not None for lesson in LESSONS)


def game_of(number: int) -> Game:
    lesson = LESSONS[number]
    title = f"Lesson {number + 1} of {len(LESSONS)}: {lesson.title}"
    treatment = usual(lesson.mechanism, feedback=False)
    return Game(title, lesson.market, treatment, coach=partial(coach, lesson))


def intended_profit(lesson: Lesson, game: Game) -> int:
    lie = lesson.lie and f'pretend:{{"cap": {sum(lesson.lie)}}}'
    return game.profit(game.outcome_if(lie or "sincere"))


async def learn(face: Face, saved: Saved) -> None:
    """From the first lesson that is still to do, or else all again."""
    to_do = (n for n, each in enumerate(LESSONS) if saved.best("lessons", each.title) is None)
    for number in range(next(to_do, 0), len(LESSONS)):
        lesson, game = LESSONS[number], game_of(number)
        asked = paragraphs([lesson.intro, lesson.question])
        guess = await face.ask(Scene(game.title, asked, [*map(Choice, lesson.guesses)]))
        while True:
            played = await face.play(game)
            saved.record("lessons", lesson.title, played.profit)
            if await _go_over(face, lesson, played, guess) == NEXT:
                break


async def _go_over(face: Face, lesson: Lesson, played: Played, guess: int) -> str:
    intended = intended_profit(lesson, played.game)
    right, guessed = lesson.guesses[lesson.answer], lesson.guesses[guess]
    told = [f'✓ You guessed "{guessed}", and that is right.', lesson.moral]
    if guess != lesson.answer:
        told[0] = f'You guessed "{guessed}". The answer is "{right}".'
    choices = [Choice("Finish" if lesson is LESSONS[-1] else "Next lesson", NEXT)]
    choices.append(Choice("Play this one again", RETRY))
    if played.profit != intended:
        told[1] = (
            f"You bid another way, and earned {played.profit}. The bid that this lesson is about "
            f"earns {intended}: play again to see why."
        )
        choices.reverse()
    scene = Scene(played.game.title, paragraphs(told), choices)
    if lesson.charted:
        return await debrief(face, played, replace(scene, text=" ".join(told).replace("\n\n", " ")))
    return await face.review(played, "", choices) or choices[await face.ask(scene)].key


def coach(lesson: Lesson, desk: Desk) -> str:
    """It reads the marks as they are. Where it has nothing to add, the usual hint shows."""
    menu = desk.menu
    if desk.market != MAIN or menu is None:
        return ""
    marks, prices = desk.marks[MAIN], desk.prices[MAIN]
    if not marks:
        return "No row is marked. Move to one with ↑ ↓, and press Space."
    marked, best = (_listed(desk, menu.cores(x, prices)) for x in (marks, menu.best(prices)))
    lie = lesson.lie and _listed(desk, [lesson.lie])
    as_planned = marked == lie if lie else menu.is_sincere(marks, prices)
    if not desk.deciding:
        return (
            lesson.running
            if as_planned
            else f"You are bidding for {marked}. Space stops the clock."
        )
    said = f"Your mark (●) is on {marked}"
    if lie and as_planned:
        return f"{said}, though {best} would earn more at this price. Press Enter to tell the lie."
    if lie:
        return f"{said}. To lie, move to {lie} with ↑ ↓ and press t, which marks only that."
    if not as_planned:
        return f"{said}, but your best is {best}. Move there and press t, or Enter to bid anyway."
    if held := words.held_warning(desk):
        return f"No bundle earns a profit now. {said}. {held} Press Enter."
    tied = len(menu.cores(marks, prices)) > 1
    why = "they tie for the most profit" if tied else "that earns you the most"
    return f"{said}: {why}. Press Enter to bid, and the clock runs until that changes."


def _listed(desk: Desk, bundles: Iterable[Bundle]) -> str:
    ordered = sorted(bundles, key=sum, reverse=True)
    return ", or ".join(phrase(desk.items, desk.items.counts(bundle)) for bundle in ordered)
