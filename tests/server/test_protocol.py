"""What goes over a real socket."""

import asyncio
import json
import subprocess
import sys
from pathlib import Path
from socket import IPPROTO_TCP, TCP_NODELAY

import pytest
from websockets.asyncio.client import connect

from benchmarks.processes import serving
from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Market, Strategy, generate, run
from doubletrack.bots.catalogue import maker
from doubletrack.valuations import ValuationSpec
from server.journal import records
from tests.support.live import DUEL, PATIENCE, Client, client, hosting, market_setup
from tests.support.markets import KNOWN, best, written


def bot(hosted, name, strategy=Strategy, values=None):
    return BotPlayer(Connection(hosted.url, hosted.session.plan.codes[name]), strategy, values)


def outcomes(hosted):
    return [auction.outcome() for auction in hosted.session.auctions.values()]


def test_a_client_that_imports_nothing_of_ours_plays_to_the_vcg_payments(market_file):
    example = Path(__file__).parents[2] / "examples" / "raw_client.py"
    assert "import doubletrack" not in example.read_text()
    assert "from doubletrack" not in example.read_text()
    with serving(market_file("prices_are_not_vcg"), "--port", 0) as (server, line):
        clients = [
            subprocess.Popen(
                [sys.executable, "-I", example, line["url"], code], stdout=subprocess.PIPE
            )
            for code in line["seats"].values()
        ]
        told = [json.loads(each.communicate(timeout=PATIENCE)[0]) for each in clients]
        outcome = json.loads(server.stdout.readline())
        assert server.wait(PATIENCE) == 0
    assert outcome["payoffs"] == {"A": 4, "B": 2, "C": 1}
    assert [each["payment"] for each in told] == list(outcome["payments"].values())


async def test_a_rounds_questions_come_in_one_message_with_equal_prices_joined(tmp_path):
    async with (
        hosting(market_setup(KNOWN["three_houses"]), tmp_path) as hosted,
        client(hosted, "B") as b,
    ):
        ask = await b.next("ask")
    assert ask["questions"] == [
        {"prices": [0, 0, 0], "markets": ["main", "without A", "without C"]}
    ]


GOOD = {"type": "bid", "period": 1, "round": 1, "bids": [{"markets": ["main"], "bundles": [[1]]}]}


def with_bid(**fields):
    return GOOD | {"bids": [{"markets": ["main"]} | fields]}


async def test_each_bad_message_gets_a_typed_refusal_and_changes_nothing(tmp_path):
    cases = [
        ("not json", "malformed"),
        (b"\xff\x00", "malformed"),
        ("[" * 100_000, "malformed"),
        ({"type": "nonsense"}, "malformed"),
        (GOOD | {"round": "1"}, "malformed"),
        (GOOD | {"seat": "B"}, "malformed"),
        (GOOD | {"by": "timeout"}, "malformed"),
        (with_bid(bundles=[[0.5]]), "malformed"),
        (with_bid(bundles=[[True]]), "malformed"),
        (with_bid(bundles=[[2**64]]), "malformed"),
        (with_bid(), "malformed"),
        (GOOD | {"round": 2}, "stale"),
        (GOOD | {"period": 2}, "stale"),
        (with_bid(bundles=[]), "illegal_bid"),
        (with_bid(bundles=[[2]]), "illegal_bid"),
        (with_bid(bundles=[[1]], markets=["without B"]), "illegal_bid"),
        (with_bid(bundles=[[1]], markets=["main", "main"]), "illegal_bid"),
        (with_bid(arcs=[[0, 1, 1, 1, 0]]), "illegal_bid"),
        (with_bid(bundles=[[1]] * 5_000), "too_large"),
        (GOOD | {"sheet": {}}, "illegal_bid"),
        ({"type": "control", "action": "end"}, "forbidden"),
        ({"type": "hello", "protocol": 1}, "forbidden"),
        ({"type": "say", "text": "hello"}, "forbidden"),
        ({"type": "ready", "step": 0}, "not_now"),
    ]
    async with (
        hosting(market_setup(DUEL, mechanism="idt"), tmp_path) as hosted,
        client(hosted, "A") as a,
    ):
        await a.next("ask")
        before = list(records(tmp_path / "journal.db"))
        for message, code in cases:
            await a.socket.send(json.dumps(message) if isinstance(message, dict) else message)
            assert await a.refusal() == code, message
        assert list(records(tmp_path / "journal.db")) == before
        await a.socket.send(json.dumps(GOOD))
        await a.next("accepted", round=1)
        await a.socket.send(json.dumps(with_bid(bundles=[[0]])))
        assert await a.refusal() == "repeated"


@pytest.mark.parametrize(
    ("first", "code"), [({"type": "hello", "protocol": 2}, "version"), (GOOD, "malformed")]
)
async def test_the_first_message_is_a_hello_in_our_version(tmp_path, first, code):
    async with (
        hosting(market_setup(DUEL), tmp_path) as hosted,
        connect(hosted.url, proxy=None) as socket,
    ):
        await socket.send(json.dumps(first))
        assert await Client(socket).refusal() == code


async def test_a_bid_is_in_the_journal_before_it_is_acknowledged(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as a:
        await a.bid(await a.next("ask"), [[1]])
        await a.next("accepted")
        assert [record.entry.type for record in records(tmp_path / "journal.db")][-1] == "bid"


@pytest.mark.parametrize("groups", [1, 20])
async def test_a_round_is_in_the_journal_before_its_prices_are_told(tmp_path, groups):
    """With many groups, it waits to share its commit."""
    async with hosting(market_setup(*[DUEL] * groups), tmp_path) as hosted:
        first, second, *_ = hosted.session.codes
        async with client(hosted, first) as a, client(hosted, second) as b:
            for each in (a, b):
                await each.bid(await each.next("ask"), [[1]])
            await a.next("ask", round=2)
            assert [each.entry.type for each in records(tmp_path / "journal.db")][-1] == "round"


async def test_rejoining_mid_round_repeats_the_question_only_if_it_is_unanswered(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path) as hosted:
        async with client(hosted, "A") as a:
            first = await a.next("ask")
        async with client(hosted, "A") as a:
            assert await a.next("ask") == first
            await a.bid(first, [[1]])
            await a.next("accepted")
        async with client(hosted, "A") as a, client(hosted, "B") as b:
            assert (await a.next("ask"))["wanted"] == "nothing"
            await b.bid(await b.next("ask"), [[1]])
            assert (await a.next("ask"))["prices"] == [1]


async def test_a_seat_opened_twice_goes_to_the_newer_and_the_older_is_told(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as older:
        await older.next("ask")
        async with client(hosted, "A") as newer:
            assert await older.refusal() == "replaced"
            await older.socket.wait_closed()
            await newer.bid(await newer.next("ask"), [[1]])
            await newer.next("accepted")
            assert hosted.session.people["A"].present


async def test_many_auctions_run_at_once_with_server_and_socket_bots(tmp_path):
    datas = [generate(seed, max_value=20).spec.model_dump() for seed in range(6)]
    for data in datas:
        data["bidders"][0]["strategy"] = "tremble:0.2"
    markets = list(map(Market, datas))
    async with hosting(market_setup(*markets), tmp_path) as hosted:
        await asyncio.gather(*(bot(hosted, name).play() for name in hosted.session.plan.codes))
    assert outcomes(hosted) == [
        run(each, "spdt", {"A": maker("tremble:0.2")()}) for each in markets
    ]


@pytest.mark.parametrize("mechanism", ["spdt", "vcg", "dda"])
async def test_compact_bids_cross_the_wire_in_a_large_market(tmp_path, mechanism):
    market = generate(1, items=14, bidders=3, kind="mixed", max_value=8, max_supply=2, max_cap=2)
    market = Market(market.spec.model_copy(update={"max_price": 9}))
    async with hosting(market_setup(market, mechanism=mechanism), tmp_path) as hosted:
        await asyncio.gather(*(bot(hosted, name).play() for name in market.bidders))
    assert outcomes(hosted) == [run(market, mechanism)]


@pytest.mark.parametrize("strategy", ["spite", "random:6", "adapt"])
async def test_a_refused_bot_falls_back_over_a_socket_as_it_does_in_process(tmp_path, strategy):
    market = generate(4, max_value=20)
    async with hosting(market_setup(market, audit="refuse"), tmp_path) as hosted:
        bots = [
            bot(hosted, name, maker(strategy if name == "A" else "sincere"))
            for name in market.bidders
        ]
        await asyncio.gather(*(each.play() for each in bots))
    assert outcomes(hosted) == [run(market, "spdt", {"A": maker(strategy)()}, audit="refuse")]


async def test_a_seat_keeps_its_own_values_to_itself_and_still_pays_vcg(tmp_path):
    secret = {"kind": "additive", "values": {"a": 7_777, "b": 4}, "cap": 1}
    rivals = {"B": best(1, a=9, b=5), "C": best(1, a=6, b=3)}
    data = written("a b", A={}, **rivals) | {"max_price": 8_000}
    async with hosting(market_setup(data), tmp_path) as hosted:
        bots = [
            bot(hosted, "A", values=ValuationSpec(**secret)),
            bot(hosted, "B"),
            bot(hosted, "C"),
        ]
        await asyncio.gather(*(each.play() for each in bots))
    (outcome,) = outcomes(hosted)
    assert outcome.payments == run(Market(written("a b", A=secret, **rivals)), "vcg").payments
    assert (outcome.payoffs["A"], outcome.welfare) == (None, None)
    entries = [record.entry for record in records(tmp_path / "journal.db")][1:]
    assert not any("7777" in entry.to_json() for entry in entries)


async def test_only_the_hosts_view_has_values(tmp_path):
    data = written("a", A=best(1, a=6_543), B=best(1, a=3)) | {"max_price": 9_000}
    async with (
        hosting(market_setup(data), tmp_path) as hosted,
        client(hosted) as public,
        client(hosted, "host") as host,
    ):
        await asyncio.gather(bot(hosted, "A").play(), bot(hosted, "B").play())
        assert (await host.next("closed"))["outcome"]["payoffs"] == {"A": 6_540, "B": 0}
        await public.next("closed")
        await public.send("control", action="end")
        assert await public.refusal() == "forbidden"
    assert "6543" in json.dumps(host.seen)
    assert "654" not in json.dumps(public.seen)
    assert [each["round"] for each in public.seen if each["type"] == "frame"] == [1, 2, 3, 4]


async def test_small_messages_are_sent_at_once(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as a:
        await a.next("ask")
        tcp = hosted.auctioneer.announcer.seats["A"]._socket.transport.get_extra_info("socket")
        assert tcp.getsockopt(IPPROTO_TCP, TCP_NODELAY)
