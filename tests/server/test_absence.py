"""Missed instructions, a session that is called off, and a questionnaire that is cut short."""

from bidder_client.connection import Connection
from doubletrack.wire.requests import Control
from lab.results.tables import Results
from lab.watch.app import WatchApp
from server.session import entries, views
from server.session.state import Session
from tests.support.live import client, experiment_setup, hosting, until
from tests.support.ui import joined, sees

QUIZ = [{"question": "2 + 2?", "choices": ["3", "4"], "answer": "4"}]


async def test_someone_away_during_the_instructions_bids_only_after_the_quiz(tmp_path):
    setup = experiment_setup(
        tmp_path,
        participants=2,
        paid_periods=2,
        treatments=[{"name": "t", "quiz": QUIZ, "mechanism": "idt"}],
        timing={"grace_seconds": 0.2},
    )
    async with hosting(setup, tmp_path) as hosted, client(hosted, "P01") as a:
        async with client(hosted, "P02") as b:
            await until(lambda: len(hosted.session.to_seat()) == 2)
            hosted.auctioneer.start()
        await a.send("quiz", step=0, question=0, choice=1)
        await a.send("ready", step=0)
        ask = await a.next("ask")
        async with client(hosted, "P02") as b:
            assert (await b.next("briefing"))["ready"] is False
            await b.bid(ask, [[0, 0]])
            assert await b.refusal() == "stand_in"
            await b.send("ready", step=0)
            assert await b.refusal() == "not_now"
            await a.bid(ask, [[1, 0]])
            ask = await a.next("ask", round=2)
            await b.send("quiz", step=0, question=0, choice=1)
            await b.next("marked", correct=True)
            assert not {"seated", "ask"} & {message["type"] for message in b.seen}
            await b.send("ready", step=0)
            await b.next("seated")
            await b.next("state", stand_in=None)
            await a.bid(ask, [[1, 0]])
            await b.bid(await b.next("ask", round=3), [[0, 0]], by="person")
            await b.next("accepted")
    quiz = Results(tmp_path / "journal.db").tables["quiz"]
    assert [(row["participant"], row["correct"]) for row in quiz] == [("P01", 1), ("P02", 1)]


async def test_the_host_calls_a_session_off_and_those_who_came_get_the_fee(tmp_path):
    setup = experiment_setup(tmp_path, money={"show_up_fee": 5})
    async with hosting(setup, tmp_path) as hosted, client(hosted, "P01") as a:
        async with client(hosted, "P02") as early:
            await early.next("lobby")
        await until(lambda: not hosted.session.people["P02"].present)
        connection = Connection(hosted.url, setup.plan.host_code)
        async with WatchApp(lambda app: app.listen(connection)).run_test() as host:
            await sees(host.app, "Waiting room")
            await host.press("x")
            await sees(host.app, "P02 came but left")
            await host.press("y", "enter")
            assert "called off" in (await a.next("finished"))["text"]
        await hosted.finished()
        async with client(hosted, "P02") as late, client(hosted, "host") as host:
            assert "$5.00" in (await late.next("finished"))["text"]
            await host.send("control", action="start")
            assert await host.refusal() == "not_now"
    results = Results(tmp_path / "journal.db")
    assert results.finished
    assert [(row["status"], row["total"]) for row in results.tables["payments"]] == [
        ("surplus", 5)
    ] * 2


async def test_replies_outlast_a_reload_a_restart_and_the_hosts_x(tmp_path):
    questions = [{"key": key, "question": f"Question {key}?"} for key in "abc"]
    setup = experiment_setup(tmp_path, participants=1, group_size=1, questionnaire=questions)
    async with hosting(setup, tmp_path) as hosted, joined(hosted, "P01") as pilot:
        await until(hosted.session.to_seat)
        hosted.auctioneer.start()
        hosted.auctioneer.control(Control(action="end"))
        await sees(pilot.app, "Question a?")
        await pilot.press(*"one", "enter")
        await until(lambda: hosted.session.people["P01"].replies)
    async with hosting(setup, tmp_path) as hosted, joined(hosted, "P01") as pilot:
        await sees(pilot.app, "Question b?")
        await pilot.press(*"two", "enter")
        await until(lambda: len(hosted.session.people["P01"].replies) == 2)
        hosted.auctioneer.control(Control(action="end"))
        await sees(pilot.app, "You are paid")
    rows = Results(tmp_path / "journal.db").tables["questionnaire"]
    assert [(row["key"], row["reply"]) for row in rows] == [("a", "one"), ("b", "two"), ("c", "")]


def test_a_version_1_journal_takes_no_seat_from_someone_whom_it_let_play(tmp_path):
    setup = experiment_setup(tmp_path, participants=2)
    session = Session(setup.plan)
    session.apply(entries.Started(schedule=setup.schedule(["P01", "P02"], 1)), 0)
    session.apply(entries.ENTRY.validate_json('{"type":"advanced","cohort":1,"step":0}'), 0)
    session.apply(entries.Presence(participant="P02", present=True), 0)
    person = session.people["P02"]
    assert (person.stand_in, views.screen(session, person, 0)[-1].type) == (None, "ask")
