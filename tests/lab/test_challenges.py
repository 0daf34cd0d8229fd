"""Each challenge's claim, proved; and the game played from its menu."""

import pytest

from doubletrack import run
from doubletrack.auction.rules import Rules
from lab.game.app import GameApp, Settings
from lab.game.challenges import CHALLENGES
from lab.game.stages import YOU
from lab.research.deviate import Search
from server.design.spec import Treatment
from strategies.catalogue import load_strategy
from tests.support.ui import my_move, press_enter_to_the_end, sees

CLOCK, REBATE, SPITE, ACCOMPLICE = CHALLENGES


def score(challenge, strategy):
    bots = {name: load_strategy(text) for name, text in challenge.bots.items()}
    played, sincere = (
        run(challenge.market, challenge.mechanism, bots | {YOU: load_strategy(text)})
        for text in (strategy, "sincere")
    )
    return challenge.score(played, sincere)


@pytest.mark.parametrize(("challenge", "sincere"), [(CLOCK, 15), (REBATE, 41)])
def test_par_is_the_most_that_any_bids_can_earn(challenge, sincere):
    found = Search(challenge.market, [YOU], Rules(mechanism=challenge.mechanism)).run(100)
    assert found.exhaustive
    assert (found.sincere_payoff, found.best_payoff) == (sincere, challenge.par)
    assert f"earns {sincere}" in challenge.goal


def test_a_rivals_bill_can_be_raised_at_no_cost():
    assert (score(SPITE, "sincere"), score(SPITE, "spite:fox")) == (0, SPITE.par)


def test_two_can_win_what_neither_can_alone():
    lie = 'pretend:{"values": {"table": 24}}'
    assert score(ACCOMPLICE, "sincere") < 0 < score(ACCOMPLICE, lie) == ACCOMPLICE.par
    assert Search(ACCOMPLICE.market, [YOU], Rules()).run(100).best_payoff == 0


def game():
    return GameApp(Settings(Treatment(name="play", reveal="named-bids", feedback=True), pace=0))


@pytest.mark.parametrize(
    ("downs", "keys"),
    [
        (4, ["down", "t", "enter"]),
        (5, ["enter"]),
        (6, ["right", "down", "t", "enter"]),
        (7, ["v", "2", "4", "enter"]),
    ],
)
async def test_each_par_can_be_reached_from_the_keyboard(downs, keys):
    async with game().run_test() as pilot:
        await pilot.press(*["down"] * downs, "enter")
        await sees(pilot.app, "Par is")
        await pilot.press("enter")
        await my_move(pilot.app)
        await pilot.press(*keys)
        await press_enter_to_the_end(pilot)
        par = CHALLENGES[downs - 4].par
        await sees(pilot.app, f"Score {par}, par {par}. ✓")
        await sees(pilot.app, "Bidding sincerely, with the bots")


async def test_the_tutorial_runs_through_and_then_free_play_is_one_key_away():
    async with game().run_test() as pilot:
        for lesson, key, paid in ((1, "enter", 7), (2, "n", 22), (3, "n", 13)):
            await pilot.press(key)
            await sees(pilot.app, f"Lesson {lesson} of 3")
            await pilot.press("enter")
            await press_enter_to_the_end(pilot)
            await sees(pilot.app, f"You pay {paid}")
        await pilot.press("m", "down", "enter", "enter")
        await press_enter_to_the_end(pilot)
        await pilot.press("n")
        await my_move(pilot.app)
        await sees(pilot.app, "Tables and chairs · you are")
