"""The guard over sockets: who is told what, and what is kept."""

import asyncio
import json
import re

import pytest

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import Market, generate, run
from doubletrack.bots.catalogue import load_strategy, maker
from doubletrack.wire.messages import read_message
from lab.results.tables import Results
from server.journal import records
from tests.support.live import client, hosting, market_setup, until
from tests.support.markets import best, written

ZIGZAG = written("x:100", liar={"values": {"x": 5}}, honest=best(1, x=9), idle={"values": {}})


def bots(hosted, **texts):
    codes = hosted.session.plan.codes
    return asyncio.gather(
        *(
            BotPlayer(Connection(hosted.url, code), maker(texts.get(name, "sincere"))).play()
            for name, code in codes.items()
        )
    )


async def overhear(hosted, name, text="sincere"):
    """Every message that a seat gets while a bot plays it."""
    player, heard = BotPlayer(None, maker(text)), []
    async with client(hosted, name) as each:
        async for raw in each.socket:
            heard.append(json.loads(raw))
            if heard[-1]["type"] == "finished":
                break
            if request := await player.react(read_message(raw)):
                await each.socket.send(request.to_json())
    return heard


def of_type(heard, kind):
    return [message for message in heard if message["type"] == kind]


@pytest.mark.parametrize(
    "market", [generate(4, max_value=20), generate(1, items=12, bidders=3, max_value=12)]
)
async def test_sockets_a_restart_and_the_export_agree_with_the_library(tmp_path, market):
    texts = dict.fromkeys(market.bidders, "drop-ties")
    expected = run(market, "spdt+guard", {n: load_strategy(t) for n, t in texts.items()})
    first_warning = next(each.round for each in expected.remedies if each.action == "warned")
    assert any(each.action == "widened" for each in expected.remedies)
    setup = market_setup(market, mechanism="spdt+guard", timing={"pace": 0.01})
    async with hosting(setup, tmp_path) as hosted:
        playing = bots(hosted, **texts)
        await until(lambda: len(hosted.session.auctions[1, 1].history) >= first_warning)
    assert not hosted.session.auctions[1, 1].result
    async with hosting(setup, tmp_path) as hosted:
        await playing
    assert hosted.session.auctions[1, 1].outcome() == expected
    rounds = [r.entry for r in records(tmp_path / "journal.db") if r.entry.type == "round"]
    assert [each for entry in rounds for each in entry.remedies] == expected.remedies
    tables = Results(tmp_path / "journal.db").tables
    assert [(row["round"], row["participant"], row["action"]) for row in tables["remedies"]] == [
        (each.round, each.bidder, each.action) for each in expected.remedies
    ]
    for row in tables["outcomes"]:
        lines = [line for line in tables["bills"] if line["seat"] == row["seat"]]
        assert sum(line["loses"] for line in lines) == row["payment"]


async def test_only_the_culprit_is_warned_and_always_before_being_widened(tmp_path):
    async with hosting(market_setup(ZIGZAG, mechanism="spdt+guard"), tmp_path) as hosted:
        liar, honest, _ = await asyncio.gather(
            overhear(hosted, "liar", "zigzag"), overhear(hosted, "honest"), overhear(hosted, "idle")
        )
    asks = of_type(liar, "ask")
    actions = [each["action"] for ask in asks for each in ask.get("remedies", ())]
    assert actions[:3] == ["erased", "warned", "widened"]
    first = next(ask for ask in asks if "widened" in ask)
    assert first["remedies"][0]["action"] == "widened"
    assert first["widened"] == {"main": [{"bundles": [[0], [100]]}]}
    assert [each["action"] for each in of_type(liar, "result")[0]["remedies"]] == actions
    assert not any(
        ask["stalls"] or {"remedies", "widened"} & ask.keys() for ask in of_type(honest, "ask")
    )
    (result,) = of_type(honest, "result")
    assert (result["payment"], result["remedies"]) == (5, [])
    assert result["bill"] == [
        {"rival": "liar", "with": {"x": 99}, "without": {"x": 100}, "loses": 5}
    ]


@pytest.mark.parametrize("labelled", [True, False])
async def test_the_guard_and_the_bill_give_away_nothing_that_a_treatment_hides(tmp_path, labelled):
    setup = market_setup(ZIGZAG, mechanism="spdt+guard", reveal="nothing", labelled=labelled)
    async with hosting(setup, tmp_path) as hosted, client(hosted) as public:
        liar, honest, _ = await asyncio.gather(
            overhear(hosted, "liar", "drop-ties"),
            overhear(hosted, "honest"),
            overhear(hosted, "idle", "random:30"),
        )
        if labelled:
            await public.next("closed")
    assert of_type(liar, "result")[0]["remedies"]
    assert of_type(honest, "result")[0]["bill"] is None
    for name, heard in (("liar", liar), ("honest", honest)):
        assert {r["bidder"] for each in heard for r in each.get("remedies", ())} <= {name}
        assert labelled or not re.search(r'"main"|without ', json.dumps(heard))
    assert not any(frame["remedies"] for frame in of_type(public.seen, "frame"))
    for closed in of_type(public.seen, "closed"):
        assert not {"bills", "remedies"} & closed["outcome"].keys()


@pytest.mark.parametrize(
    ("mechanism", "alarms"),
    [
        (
            "spdt",
            [
                "Period 1, group 1: honest pays 405 at a clock price of 5",
                "Period 1, group 1: idle pays 400 at a clock price of 0",
            ],
        ),
        ("spdt+guard", []),
    ],
)
async def test_the_host_alone_is_alarmed_by_a_bill_out_of_range(tmp_path, mechanism, alarms):
    async with hosting(market_setup(ZIGZAG, mechanism=mechanism, audit="refuse"), tmp_path) as live:
        await bots(live, liar="zigzag")
        async with client(live, "host") as host, client(live) as public:
            assert (await host.next("overview"))["alarms"] == alarms
            assert (await public.next("overview"))["alarms"] == []


async def test_someone_put_out_is_no_longer_asked_and_the_rest_go_on(tmp_path):
    data = written("a:2", A={"values": {}}, B=best(1, a=3) | {"strategy": "sincere"})
    data["items"][0]["start_price"] = 1
    setup = market_setup(Market(data), mechanism="idt+guard", patience=1)
    async with hosting(setup, tmp_path) as hosted, client(hosted, "A") as a:
        while (message := await a.next("ask", "result"))["type"] == "ask":
            if message["wanted"] == "bids":
                await a.bid(message, [[0], [2]])
    assert [each["action"] for each in message["remedies"]] == ["warned", "widened", "out"]
    assert of_type(a.seen, "ask")[-1]["wanted"] == "nothing"
    assert (message["status"], message["payment"]) == ("cleared", 0)
