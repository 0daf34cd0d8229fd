"""A refusal names its round, and one that comes after the next round has opened is skipped."""

import json

import pytest

from bidder_client.bot import BotPlayer
from bidder_client.desk.controls import KEYS
from bidder_client.desk.visit import Visit
from doubletrack import Strategy, StrategyError
from doubletrack.wire.messages import read_message
from tests.support.live import DUEL, client, hosting, market_setup


@pytest.fixture
async def heard(tmp_path):
    """A's messages: an empty bid is refused in each of two rounds."""
    async with (
        hosting(market_setup(DUEL, feedback=False), tmp_path) as hosted,
        client(hosted, "A") as a,
        client(hosted, "B") as b,
    ):
        seated, asks, refusals = await a.next("seated"), [], []
        for _ in range(2):
            asks.append(await a.next("ask"))
            await a.bid(asks[-1], [])
            refusals.append(await a.next("refused"))
            await a.bid(asks[-1], [[1]])
            await b.bid(await b.next("ask"), [[1]])
        await a.send("go-on")
        refusals.append(await a.next("refused"))
    return [read_message(json.dumps(each)) for each in (seated, asks[1], *refusals)]


def test_only_the_refusal_of_a_bid_names_a_round(heard):
    assert [(each.period, each.round) for each in heard[2:]] == [(1, 1), (1, 2), (None, None)]


async def test_a_bot_skips_a_stale_refusal(heard):
    seated, ask, stale, current, _ = heard
    player = BotPlayer(None, Strategy)
    await player.react(seated)
    await player.react(ask)
    assert await player.react(stale) is None
    assert await player.react(stale.model_copy(update={"code": "inconsistent"})) is None
    with pytest.raises(StrategyError, match="refused"):
        await player.react(current)


def test_a_desk_skips_a_stale_refusal(heard):
    seated, ask, stale, current, _ = heard
    visit = Visit(lambda request: None, KEYS)
    for message in (seated, ask, stale):
        visit.receive(message)
    assert not visit.desk.refusal
    visit.receive(current)
    assert visit.desk.refusal == current.detail
