"""What was typed on a sealed sheet counts at the deadline."""

from tests.support.live import client, hosting, market_setup, until
from tests.support.markets import best, written

MARKET = written("a", A=best(1, a=9), B=best(1, a=5) | {"strategy": "sincere"})


async def test_the_last_draft_outlives_a_restart_and_is_the_bid_at_the_deadline(tmp_path):
    setup = market_setup(MARKET, mechanism="pay-as-bid", timing={"round_seconds": 2.0})
    async with hosting(setup, tmp_path) as hosted, client(hosted, "A") as a:
        for value in (8, 7):
            await a.send("draft", period=1, sheet={"values": {"a": value}})
        await a.send("draft", period=1, sheet={"values": {"nonesuch": 1}})
        assert await a.refusal() == "illegal_bid"
    async with hosting(setup, tmp_path) as hosted, client(hosted, "A") as a:
        assert (await a.next("ask"))["draft"]["values"] == {"a": 7}
        assert "sent as it stood" in (await a.next("notice"))["text"]
        assert (await a.next("result"))["payment"] == 7
        await a.send("draft", period=1, sheet={"values": {"a": 6}})
        assert await a.refusal() == "stale"


async def test_a_bid_overrides_a_draft(tmp_path):
    setup = market_setup(MARKET, mechanism="pay-as-bid")
    async with hosting(setup, tmp_path) as hosted, client(hosted, "A") as a:
        await a.send("draft", period=1, sheet={"values": {"a": 8}})
        await until(lambda: hosted.session.auctions[1, 1].drafts)
        await a.send("bid", period=1, round=1, sheet={"values": {"a": 6}})
        assert (await a.next("result"))["payment"] == 6


async def test_a_clock_auction_takes_no_draft(tmp_path):
    async with hosting(market_setup(MARKET), tmp_path) as hosted, client(hosted, "A") as a:
        await a.send("draft", period=1, sheet={"values": {"a": 8}})
        assert await a.refusal() == "illegal_bid"
