"""A whole lab session, and what comes out of it."""

import asyncio
import csv
import json
import math
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack.bots.catalogue import maker
from doubletrack.wire import messages as wire
from doubletrack.wire import requests
from lab.hosting.code_sheet import write_code_sheet
from lab.results.codebook import CODEBOOK
from lab.results.export import export
from lab.results.report import report
from lab.results.tables import Results
from tests.support.live import client, experiment_file, experiment_setup, hosting, until
from tests.support.ui import joined, press_enter_to_the_end, sees

FORMULA = '=HYPERLINK("x"), <script>é'
QUIZ = [{"question": "Ready [/]?", "choices": ["no", "yes"], "answer": "yes"}]


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Participant(BotPlayer):
    """Stands in for a person, and notes all that the server acknowledges."""

    def __init__(self, hosted, name, strategy):
        super().__init__(Connection(hosted.url, hosted.session.plan.codes[name]), maker(strategy))
        self.accepted, self.marked, self.last_page = set(), 0, ""

    async def react(self, event):
        if isinstance(event, wire.Accepted):
            self.accepted.add((event.period, event.round))
        self.marked += isinstance(event, wire.Marked)
        if isinstance(event, wire.Questionnaire):
            return requests.Replies(replies={"why": FORMULA})
        request = await super().react(event)
        return (
            request.model_copy(update={"by": "person"})
            if isinstance(request, requests.PlaceBid)
            else request
        )


async def at_the_keyboard(pilot):
    app = pilot.app
    for period in (1, 2, 3, 4):
        if period in (1, 3):
            await sees(app, "a few questions")
            await pilot.press("enter")
            await sees(app, "Ready [/]?")
            await pilot.press("down", "enter")
            await sees(app, "Not quite")
            await pilot.press("down", "down", "enter")
            await sees(app, "ready to begin")
            await pilot.press("enter")
        await until(
            lambda period=period: app.page == "auction" and app.desk.seated.period == period
        )
        if period == 1:
            await pilot.press("c", *"=1+1", "enter")
            await sees(app, ": =1+1")
        await press_enter_to_the_end(pilot)
        await sees(app, "You pay")
        await asyncio.sleep(1)
        await pilot.press("enter")
    await sees(app, "Why?")
    await pilot.press(*"fun", "enter")
    await sees(app, "You are paid")


async def test_24_people_with_a_dropout_a_rejoin_and_a_pause(tmp_path):
    setup = experiment_setup(
        tmp_path,
        name="<b>lab</b>",
        participants=24,
        group_size=4,
        matching="stranger",
        matching_group_size=8,
        practice_periods=1,
        paid_periods=1,
        timing={"grace_seconds": 1.5, "round_seconds": 200, "result_seconds": 200},
        money={
            "show_up_fee": 5,
            "endowment": 2,
            "exchange_rate": 0.33,
            "round_to": 0.1,
            "currency": "€",
        },
        treatments=[
            {"name": "$x^$ <i>", "chat": True, "quiz": QUIZ},
            {"name": "clock", "mechanism": "idt", "quiz": QUIZ},
        ],
        questionnaire=[{"key": "why", "question": "Why?"}],
    )
    async with (
        hosting(setup, tmp_path) as hosted,
        client(hosted, "host", max_queue=None) as host,
        joined(hosted, "P01") as first,
        joined(hosted, "P02") as second,
    ):
        session = hosted.session
        people = {
            f"P{n:02}": Participant(hosted, f"P{n:02}", ["sincere", "inflate:2"][n % 2])
            for n in range(3, 25)
        }
        tasks = {name: asyncio.create_task(each.play()) for name, each in people.items()}
        await sees(first.app, "24 of 24 are here")
        await host.send("control", action="start")
        await until(lambda: session.schedule is not None)
        keyboards = asyncio.gather(at_the_keyboard(first), at_the_keyboard(second))
        dropout, rejoiner = [
            p.name for p in session.people["P01"].matching_group.members if p.name in people
        ][:2]
        await until(lambda: people[dropout].accepted and people[rejoiner].accepted)
        await host.send("control", action="pause")
        await sees(first.app, "Paused")
        tasks.pop(dropout).cancel()
        tasks[rejoiner].cancel()
        await until(lambda: not session.people[rejoiner].present)
        export(Results(tmp_path / "journal.db"), tmp_path / "midway")
        tasks[rejoiner] = asyncio.create_task(people[rejoiner].play())
        await until(lambda: session.people[rejoiner].present)
        await host.send("control", action="resume")
        await asyncio.gather(keyboards, *tasks.values())
        await hosted.finished()
        told = first.app.visit.farewell

    results, out = Results(tmp_path / "journal.db"), tmp_path / "out"
    export(results, out)
    tables = {name: rows_of(out / f"{name}.csv") for name in CODEBOOK}
    assert rows_of(tmp_path / "midway" / "bids.csv")

    # The export has every acknowledged action.
    assert Counter(row["period"] for row in tables["outcomes"]) == dict.fromkeys("1234", 24)
    assert {row["group"] for row in tables["outcomes"]} == set("123456")
    for name, person in people.items():
        own = {
            (int(b["period"]), int(b["round"]))
            for b in tables["bids"]
            if (b["participant"], b["source"]) == (name, "person")
        }
        assert own >= person.accepted
        assert len(own - person.accepted) <= (name in (dropout, rejoiner))
        assert sum(row["participant"] == name for row in tables["quiz"]) == person.marked
    assert {b["source"] for b in tables["bids"] if b["participant"] == dropout} == {"person", "bot"}
    assert {b["source"] for b in tables["bids"] if b["participant"] == rejoiner} == {"person"}
    assert {b["sincere"] for b in tables["bids"] if b["participant"] == "P01"} == {"1"}
    assert {"start", "pause", "resume", "bot took over: absent"} <= {
        row["event"] for row in tables["events"]
    }

    # The payment sheet matches a separate calculation, from what each was told.
    assert len(tables["payments"]) == 24
    for row in tables["payments"]:
        paid = [
            o
            for o in tables["outcomes"]
            if o["participant"] == row["participant"] and o["period"] in "24"
        ]
        points = 2 + sum(int(o["value"]) - int(o["payment"]) for o in paid)
        assert Fraction(row["total"]) == max(
            5, Fraction(math.ceil(10 * (5 + Fraction(33, 100) * points)), 10)
        )
        if row["participant"] in people and row["participant"] != dropout:
            assert [people[row["participant"]].results[p].payment for p in (2, 4)] == [
                int(o["payment"]) for o in paid
            ]
    assert f"€{tables['payments'][0]['total']}" in told

    # Text stays text, and no code gets out.
    assert [row["text"] for row in tables["chat"]] == ["'=1+1"] * 2
    assert Counter(row["reply"] for row in tables["questionnaire"]) == {f"'{FORMULA}": 21, "fun": 2}
    book = openpyxl.load_workbook(out / "results.xlsx")
    assert {name: book[name].max_row - 1 for name in tables} == {
        name: len(rows) for name, rows in tables.items()
    }
    assert {(cell.value, cell.data_type) for cell in book["questionnaire"]["C"][1:]} == {
        (FORMULA, "s"),
        ("fun", "s"),
    }
    page = report(results)
    everything = page + "".join(path.read_text("utf-8") for path in out.glob("*.csv"))
    assert not any(
        code in everything for code in [*session.plan.codes.values(), session.plan.host_code]
    )
    assert not re.search(r"<script|<b>|<i>|https?://", page)
    assert "$x^$ &lt;i&gt;" in page

    # Means are across the three matching groups, which are too few for an interval.
    paid = [a for a in tables["auctions"] if (a["treatment"], a["paid"]) == ("clock", "1")]
    means = [sum(int(a["revenue"]) for a in paid if a["matching_group"] == g) / 2 for g in "123"]
    assert re.search(
        r"clock</bdi></td><td>6</td><td>3<small>too few groups</small></td>\s*"
        rf"<td>[^<]*</td>\s*<td>{sum(means) / 3:.1f}</td>",
        page,
    )


@pytest.mark.parametrize("name", ["classroom", "collusion"])
def test_a_built_in_experiment_rehearses_within_the_hour(cli, name):
    status, out, _ = cli("rehearse", name, "--db", "j.db", "--json")
    facts = json.loads(out)
    assert (status, facts["participants"]) == (0, 24)
    assert 20 < facts["minutes"] < 60
    outcomes = Results(Path("j.db")).tables["outcomes"]
    at_vcg = [row for row in outcomes if row["mechanism"] != "idt+guard"]
    assert all(row["payoff"] == row["vcg_payoff"] for row in at_vcg)
    assert float(facts["pay"]["total"]) < float(facts["cost"]["total"])
    assert "already exists" in cli("rehearse", name, "--db", "j.db")[2]


def test_export_and_report_from_the_command_line(cli, tmp_path):
    design = experiment_file(
        tmp_path, group_size=3, treatments=[{"name": "t", "aid": "values", "bots": ["shade"]}]
    )
    assert "assumes" in cli("rehearse", design, "--db", "j.db")[1]
    assert (
        cli("export", "j.db", "--out", "out")[0] == cli("report", "j.db", "--out", "r.html")[0] == 0
    )
    contract = {
        "period",
        "group",
        "participant",
        "mechanism",
        "status",
        "value",
        "payment",
        "payoff",
        "vcg_payoff",
    }
    outcomes = rows_of(Path("out/outcomes.csv"))
    assert (len(outcomes), len(rows_of(Path("out/bot_outcomes.csv")))) == (4, 2)
    assert contract <= outcomes[0].keys()
    assert "these figures describe bots" in Path("r.html").read_text("utf-8")
    assert "journal itself" in cli("report", "j.db", "--out", "j.db")[2]
    results = Results(Path("j.db"))
    assert all(
        row.keys() <= CODEBOOK[name][1].keys()
        for name, rows in results.tables.items()
        for row in rows
    )


def test_the_printed_sheet_has_each_seats_code_but_not_the_hosts(tmp_path):
    plan = experiment_setup(tmp_path, name="a<b").plan
    write_code_sheet(tmp_path / "codes.html", plan, "ws://lab:1", None)
    page = (tmp_path / "codes.html").read_text("utf-8")
    assert all(code in page for code in plan.codes.values())
    assert plan.host_code not in page
    assert "a&lt;b" in page
