"""A picture of each screen at 80x24. Renew them with --snapshot-update, and look at them."""

import asyncio
from functools import partial

import pytest

from bidder_client.ui.app import PlayerApp
from doubletrack import generate, load_market
from doubletrack.wire import messages as wire
from lab.game.puzzles import climb
from lab.watch.app import ReplayApp, WatchApp
from server.design.loading import load_design
from server.journal import replay
from tests.support.live import hosting, market_setup
from tests.support.ui import game_app, my_move, press_enter_to_the_end, read_the_bill, sees

CHAIRS = load_market("tables-and-chairs")


@pytest.fixture(autouse=True)
def in_colour(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)


def steps(*script):
    """Keys to press, messages to deliver, and texts to wait for, which are written in a list."""

    async def run(pilot):
        for step in script:
            if isinstance(step, list):
                await sees(pilot.app, step[0])
            elif isinstance(step, wire.Part):
                pilot.app.receive(step)
            elif callable(step):
                await step(pilot)
            else:
                await pilot.press(step)
        await pilot.pause(0.6)

    return run


async def wait(pilot):
    await my_move(pilot.app)


def game(market=CHAIRS, mechanism="spdt", aid="marked"):
    return game_app(market, mechanism, aid)


def puzzle(number):
    return game_app(script=partial(climb, number=number))


GAMES = {
    "menu": (lambda: game(None), [["Tutorial"]]),
    "lesson": (
        lambda: game(None),
        [["Tutorial"], "enter", ["Can you"], "enter", wait, ["round 1"]],
    ),
    "bidding": (game, [wait, "enter", wait, ["round 18"]]),
    "light": (game, [wait, "d", ["round 1"]]),
    "values-only": (lambda: game(aid="values"), [wait, "down", "space", ["round 1"]]),
    "large": (lambda: game(generate(0, items=30)), [wait, ["round 1"]]),
    "sealed": (lambda: game(mechanism="vcg"), [wait, ["round 1"]]),
    "sheet": (game, [wait, ["round 1"], "v", "minus"]),
    "help": (game, [wait, ["round 1"], "question_mark", ["How to play"]]),
    "puzzle": (lambda: puzzle(6), [["Goal"]]),
    "puzzle-goal": (lambda: puzzle(6), [["Goal"], "enter", wait, ["round 1"]]),
    "payoffs": (lambda: game(mechanism="idt"), [press_enter_to_the_end, read_the_bill]),
    "result": (game, [press_enter_to_the_end, ["round 33"]]),
}


@pytest.mark.parametrize("name", GAMES)
def test_game(snap_compare, name):
    make, script = GAMES[name]
    assert snap_compare(make(), run_before=steps(*script))


def briefing():
    treatment = load_design("classroom").experiment.treatments[0]
    quiz = [wire.Choice(question=q.question, choices=q.choices) for q in treatment.quiz]
    return wire.Briefing(
        step=0, instructions=treatment.instructions, quiz=quiz, passed=(), ready=False
    )


PAGES = {
    "lobby": [
        wire.Lobby(text="You are P07.", present=19, expected=24),
        wire.State(paused="Back soon."),
    ],
    "instructions": [briefing(), ["This part has"]],
    "quiz": [briefing(), ["This part has"], "enter", "down"],
    "questionnaire": [
        wire.Questionnaire(questions=[{"key": "k", "question": "Fun?", "choices": ["Yes", "No"]}])
    ],
    "paid": [wire.Finished(text="You are paid $12.50.")],
}


@pytest.mark.parametrize("name", PAGES)
def test_session(snap_compare, name):
    assert snap_compare(PlayerApp(), run_before=steps(*PAGES[name]))


def test_replay(snap_compare, tmp_path):
    data = CHAIRS.spec.model_dump()
    data["bidders"] = [each | {"strategy": "sincere"} for each in data["bidders"]]

    async def record():
        async with hosting(market_setup(data), tmp_path) as hosted:
            await hosted.finished()

    asyncio.run(record())
    *_, (session, _, _) = replay(tmp_path / "journal.db")
    app = ReplayApp("journal", list(session.auctions.values()))
    assert snap_compare(app, run_before=steps("end", ["exactly the VCG"], ["33/33"]))


def test_console(snap_compare):
    async def feed(app):
        person = {"present": True, "doing": "bidding", "group": 1}
        people = [
            person | {"name": "P01", "slow": 12},
            person | {"name": "P02"},
            person | {"name": "P03", "present": False, "stand_in": "absent", "group": 2},
        ]
        group = {"period": 2, "treatment": "spdt", "round": 14, "status": "bidding"}
        groups = [
            group | {"group": 1, "waiting": ["P01"], "seconds": 18},
            group | {"group": 2, "waiting": [], "seconds": None, "status": "cleared"},
        ]
        app.receive(wire.Welcome(protocol=1, role="host", session="classroom"))
        app.receive(
            wire.Overview(stage="running", paused=None, expected=4, people=people, groups=groups)
        )

    assert snap_compare(WatchApp(feed), run_before=steps(["Slow: P01"]))
