"""The waiting room, deadlines, dropouts, the host's actions, and what a treatment hides."""

import asyncio
import contextlib
import json
import re

import pytest

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Strategy
from doubletrack.wire.messages import read_message
from doubletrack.wire.requests import Control
from lab.results.tables import Results
from server.journal import records
from server.session import due, entries, server_bids
from server.session.money import payments
from server.session.state import Session
from tests.support.live import DUEL, client, experiment_setup, hosting, market_setup, until


def sources(folder, seat):
    made = [record.entry for record in records(folder / "journal.db")]
    return [entry.source for entry in made if entry.type == "bid" and entry.seat == seat]


def bot(hosted, name):
    player = BotPlayer(Connection(hosted.url, hosted.session.plan.codes[name]), Strategy)
    return asyncio.create_task(player.play())


async def test_who_is_seated(tmp_path):
    setup = experiment_setup(tmp_path, participants=2, money={"show_up_fee": 5})
    async with hosting(setup, tmp_path) as hosted, contextlib.AsyncExitStack() as stack:
        host = await stack.enter_async_context(client(hosted, "host"))
        await host.send("control", action="start")
        assert await host.refusal() == "not_now"
        async with client(hosted, "P01") as early:
            await early.next("lobby")
        await until(lambda: not hosted.session.people["P01"].present)
        here = {}
        for name in ("P04", "P02", "P03"):
            here[name] = await stack.enter_async_context(client(hosted, name))
            await here[name].next("lobby")
        await here["P04"].next("lobby", present=3, expected=2)
        await host.send("control", action="start")
        assert "show-up fee: $5.00" in (await here["P03"].next("finished"))["text"]
        await here["P04"].next("briefing")
        async with client(hosted, "P05") as late:
            assert "full" in (await late.next("finished"))["text"]
    statuses = {each.participant: (each.status, each.total) for each in payments(hosted.session)}
    assert statuses == {
        "P01": ("left", 0),
        "P02": ("played", 5),
        "P03": ("surplus", 5),
        "P04": ("played", 5),
        "P05": ("surplus", 5),
    }


async def test_the_quiz_gates_the_auction_and_never_sends_its_answers(tmp_path):
    quiz = [{"question": "2 + 2?", "choices": ["3", "4"], "answer": "4", "hint": "Count."}]
    setup = experiment_setup(tmp_path, participants=2, treatments=[{"name": "t", "quiz": quiz}])
    async with hosting(setup, tmp_path) as hosted, client(hosted, "P01") as a:
        await a.next("lobby")
        hosted.auctioneer.start()
        assert "answer" not in json.dumps((await a.next("briefing"))["quiz"])
        await a.send("ready", step=0)
        assert await a.refusal() == "not_now"
        for choice, correct in ((0, False), (1, True)):
            await a.send("quiz", step=0, question=0, choice=choice)
            await a.next("marked", correct=correct)
        await a.send("ready", step=0)
        await a.next("ask")
    attempts = Results(tmp_path / "journal.db").tables["quiz"]
    assert [(row["attempt"], row["choice"], row["correct"]) for row in attempts] == [
        (1, "3", 0),
        (2, "4", 1),
    ]


@pytest.mark.parametrize(
    ("rule", "second_bid"), [("repeat", ((0,), (1,))), ("nothing", ((0,),)), ("sincere", ((1,),))]
)
async def test_what_a_timeout_bids(tmp_path, rule, second_bid):
    three = DUEL | {"bidders": [*DUEL["bidders"], DUEL["bidders"][1] | {"name": "C"}]}
    timing = {"first_round_seconds": 100.0, "round_seconds": 0.3, "on_timeout": rule}
    async with (
        hosting(market_setup(three, timing=timing, mechanism="idt"), tmp_path) as hosted,
        client(hosted, "A") as a,
    ):
        rivals = [bot(hosted, name) for name in "BC"]
        await a.bid(await a.next("ask"), [[0], [1]], by="person")
        await a.next("notice")
        await asyncio.gather(*rivals)
    assert (
        hosted.session.auctions[1, 1].history[1].round.markets["main"].bids["A"].bundles
        == second_bid
    )
    assert sources(tmp_path, "A")[:2] == ["person", "timeout"]


async def test_someone_idle_gets_a_bot_until_they_stir(tmp_path):
    timing = {
        "round_seconds": 0.05,
        "timeouts_before_bot": 1,
        "on_timeout": "sincere",
        "pace": 100.0,
    }
    async with (
        hosting(market_setup(DUEL, timing=timing), tmp_path) as hosted,
        client(hosted, "A") as a,
    ):
        await until(lambda: hosted.session.people["A"].stand_in == "idle")
        await a.next("state", stand_in="idle")
        await a.send("ready")
        await a.next("state", stand_in=None)


async def test_a_dropout_holds_the_group_only_for_the_grace_time(tmp_path):
    async with (
        hosting(market_setup(DUEL, timing={"grace_seconds": 4.0}), tmp_path) as hosted,
        client(hosted, "B") as b,
    ):
        async with client(hosted, "A") as a:
            await a.bid(await a.next("ask"), [[1]], by="person")
            await a.next("accepted")
        await b.bid(await b.next("ask"), [[1]])
        await b.bid(await b.next("ask", round=2), [[1]])
        await b.next("ask", round=3)
        async with client(hosted, "A") as a:
            await a.next("state", stand_in=None)
            await b.bid({"period": 1, "round": 3, "questions": [{"markets": ["main"]}]}, [[1]])
            await a.bid(await a.next("ask", round=4), [[1]], by="standing")
            await a.next("accepted")
    assert sources(tmp_path, "A") == ["person", "bot", "bot", "standing"]


@pytest.mark.parametrize("early", [0.004, 0.001, 0, -0.001])
async def test_a_bid_a_timeout_and_a_disconnect_at_once_advance_exactly_one_round(tmp_path, early):
    timing = {"first_round_seconds": 1.0, "round_seconds": 500.0}
    async with (
        hosting(market_setup(DUEL, timing=timing), tmp_path) as hosted,
        client(hosted, "B") as b,
    ):
        auction = hosted.session.auctions[1, 1]
        deadline = auction.deadline
        await b.bid(await b.next("ask"), [[1]])
        async with client(hosted, "A") as a:
            ask = await a.next("ask")
            await asyncio.sleep(deadline - early - hosted.auctioneer.clock.now())
            await a.bid(ask, [[1]], round=1)
            a.socket.transport.close()
        await until(lambda: auction.history and not hosted.session.people["A"].present)
        await asyncio.sleep(0.05)
    kinds = [record.entry.type for record in records(tmp_path / "journal.db")]
    assert (kinds.count("round"), len(sources(tmp_path, "A"))) == (1, 1)


async def test_a_pause_stops_deadlines_and_rounds_but_loses_no_bid(tmp_path):
    async with (
        hosting(market_setup(DUEL, timing={"round_seconds": 60.0}), tmp_path) as hosted,
        client(hosted, "host") as host,
        client(hosted, "A") as a,
        client(hosted, "B") as b,
    ):
        asks = [await a.next("ask"), await b.next("ask")]
        await host.send("control", action="extend", seconds=600)
        await host.send("control", action="pause")
        assert (await a.next("state", paused="The host has paused the session."))["seconds"] > 600
        stopped_at = hosted.auctioneer.clock.now()
        for each, ask in zip((a, b), asks, strict=True):
            await each.bid(ask, [[1]])
            await each.next("accepted")
        await host.send("control", action="message", text="Back soon", participant="B")
        await b.next("notice", text="Back soon")
        assert (hosted.auctioneer.clock.now(), hosted.session.auctions[1, 1].history) == (
            stopped_at,
            [],
        )
        await host.send("control", action="resume")
        await a.next("ask", round=2)
        assert "notice" not in [message["type"] for message in a.seen]
    events = [row["event"] for row in Results(tmp_path / "journal.db").tables["events"]]
    assert [event for event in events if event not in ("joined", "left")][1:] == [
        "extend",
        "pause",
        "message",
        "resume",
    ]


async def test_the_host_hands_a_seat_to_a_bot_and_back(tmp_path):
    async with (
        hosting(market_setup(DUEL), tmp_path) as hosted,
        client(hosted, "host") as host,
        client(hosted, "A") as a,
        client(hosted, "B") as b,
    ):
        ask = await a.next("ask")
        await host.send("control", action="hand-to-bot", participant="A")
        await a.next("state", stand_in="host")
        await a.bid(ask, [[0]])
        assert await a.refusal() == "stand_in"
        await host.send("control", action="hand-back", participant="A")
        await a.next("state", stand_in=None)
        await b.bid(await b.next("ask"), [[1]])
        await a.bid(await a.next("ask", round=2), [[1]], by="proxy")
        await a.next("accepted")
    assert sources(tmp_path, "A") == ["bot", "proxy"]


async def test_voided_and_unplayed_periods_do_not_count_towards_pay(tmp_path):
    treatments = [{"name": "t", "mechanism": "vcg", "quiz": [], "penalty": 9}]
    setup = experiment_setup(
        tmp_path, participants=1, group_size=1, paid_periods=5, treatments=treatments
    )
    async with (
        hosting(setup, tmp_path) as hosted,
        client(hosted, "host") as host,
        client(hosted, "P01") as a,
    ):
        await a.next("lobby")
        await host.send("control", action="start")
        await a.send("ready", step=(await a.next("briefing"))["step"])
        for period in (1, 2, 3):
            values = (await a.next("seated", period=period))["values"]
            if period == 3:
                await host.send("control", action="void")
            else:
                await a.send("bid", period=period, round=1, sheet=values)
            await a.send("ready", step=(await a.next("result"))["step"])
        await a.next("ask", period=4)
        await host.send("control", action="void", period=1)
        await host.send("control", action="end")
        await a.next("finished")
        await hosted.finished()
    tables = Results(tmp_path / "journal.db").tables
    assert [(row["status"], row["paid"]) for row in tables["outcomes"]] == [
        ("cleared", 0), ("cleared", 1), ("void", 0), ("void", 0),
    ]  # fmt: skip
    assert (tables["payments"][0]["periods"], tables["payments"][0]["points"]) == (
        "2",
        tables["outcomes"][1]["payoff"],
    )
    assert tables["outcomes"][1]["payoff"] > 0


async def test_a_participants_socket_carries_nothing_that_the_treatment_hides(tmp_path):
    # Rivals' values are far above any price, and the seed is odd, so both would stand out.
    (tmp_path / "v.csv").write_text(
        "period,bidder,cap,oak,pine\n1,A,1,71001,71004\n1,B,1,72002,72000\n1,C,1,3,2\n"
    )
    setup = experiment_setup(
        tmp_path,
        participants=3,
        group_size=3,
        seed=987_654_321,
        values={"table": "v.csv", "max_price": 99_999},
        treatments=[
            {
                "name": "secret-name",
                "labelled": False,
                "reveal": "nothing",
                "aid": "values",
                "quiz": [],
            }
        ],
    )

    async def record(name):
        """Answers through the bot's logic, but reads the socket itself."""
        player, texts = BotPlayer(None, Strategy), []
        async with client(hosted, name) as each:
            async for text in each.socket:
                texts.append(text)
                if (message := read_message(text)).type == "finished":
                    return texts
                if request := await player.react(message):
                    await each.socket.send(request.to_json())
        return None

    async with hosting(setup, tmp_path) as hosted:
        plan = hosted.session.plan
        playing = asyncio.gather(*map(record, ["P01", "P02", "P03"]))
        await until(lambda: len(hosted.session.to_seat()) == 3)
        hosted.auctioneer.start()
        received = await playing
    for texts in received:
        messages, everything = list(map(json.loads, texts)), "".join(texts)
        seated = next(each for each in messages if each["type"] == "seated")
        hidden = {"A": ["72002", "72000"], "B": ["71001", "71004"], "C": ["7100", "7200"]}[
            seated["seat"]
        ]
        without_seed = everything.replace(str(seated["seed"]), "")
        assert not any(secret in without_seed for secret in [*hidden, "987654321", "secret-name"])
        assert not any(code in everything for code in [*plan.codes.values(), plan.host_code])
        assert not re.search(r'"main"|"without [ABC]"', everything)
        asks = [each for each in messages if each["type"] == "ask"]
        assert len(asks) > 2
        assert all(not ask["last_bids"] and not {"prices", "rebate"} & ask.keys() for ask in asks)
        (result,) = [each for each in messages if each["type"] == "result"]
        assert (
            result["vcg_payment"],
            result["vcg_payoff"],
            result["bundles"],
            result["payments"],
        ) == (None, None, {}, {})


def played_alone(folder, **keys):
    """A session with no sockets, in which P01 and P02 are each a matching group of their own."""
    treatments = [{"name": "t", "quiz": [], "bots": ["sincere"], "audit": "refuse"}]
    setup = experiment_setup(folder, participants=2, paid_periods=2, treatments=treatments, **keys)
    session = Session(setup.plan)
    for name in ("P01", "P02"):
        session.apply(entries.Presence(participant=name, present=True), 0)
    session.apply(entries.Started(schedule=setup.schedule(["P01", "P02"], 1)), 0)
    for matching_group in session.matching_groups:
        session.apply(entries.Advanced(matching_group=matching_group.number, step=0), 0)
    return session, session.people["P01"]


def test_a_matching_group_that_is_all_away_is_held_and_gets_no_more_time_than_it_had(tmp_path):
    session, person = played_alone(tmp_path)
    session.apply(entries.Presence(participant="P01", present=False), 1)
    assert due.next_for_auction(session, person.auction) is None
    assert due.next_for_matching_group(session, person.matching_group) is None
    assert due.next_for_auction(session, session.people["P02"].auction)
    session.apply(entries.Presence(participant="P01", present=True), 1_000)
    assert person.auction.deadline == 1_119
    for present in (False, True):
        session.apply(entries.Presence(participant="P01", present=present), 1_100)
    assert person.auction.deadline == 1_119


def test_finishing_a_page_ends_idleness_and_the_idle_are_waited_for(tmp_path):
    session, person = played_alone(tmp_path)
    session.apply(entries.HandedOver(participant="P01", reason="idle"), 0)
    session.apply(entries.HostActed(control=Control(action="void")), 0)
    assert person.matching_group.awaited() == [person]
    session.apply(entries.PageDone(participant="P01", step=1), 0)
    assert person.stand_in is None


def test_voiding_a_period_reaches_groups_that_have_yet_to_play_it(tmp_path):
    session, person = played_alone(tmp_path)
    for period in (2, 1):
        session.apply(entries.HostActed(control=Control(action="void", period=period)), 0)
    change = session.apply(entries.Advanced(matching_group=person.matching_group.number, step=1), 0)
    assert (person.auction.period, person.auction.stopped, change.ended) == (
        2,
        True,
        [person.auction],
    )


def test_a_timeout_is_not_held_against_a_bidder_by_the_audit(tmp_path):
    session, person = played_alone(tmp_path, values={"max_value": 60})
    auction = person.auction
    session.apply(server_bids.timeout_bid(session, auction, person.seat), 0)
    while not auction.result:
        for seat in list(auction.waiting):
            session.apply(
                next(server_bids.bot_bids(auction, server_bids.new_bot(auction, seat))), 0
            )
        session.apply(auction.work_out_round(), 0)
    assert auction.result.status == "cleared"
