import asyncio
import contextlib
import logging
import shutil
import ssl
import subprocess
import time
import urllib.request
from importlib.metadata import version

import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from doubletrack import InputError, Strategy
from lab.results.tables import Results
from server.live import access, link
from tests.support.live import DUEL, client, experiment_setup, hosting, market_setup


async def test_codes_forgive_case_and_dashes_but_not_another_session(tmp_path):
    other = market_setup(DUEL).plan.codes["A"]
    async with hosting(market_setup(DUEL), tmp_path) as hosted:
        typed = hosted.session.plan.codes["A"].lower().replace("-", " ")
        async with client(hosted, code=typed) as a, client(hosted, code=other) as stranger:
            assert (await a.next("welcome"))["participant"] == "A"
            assert await stranger.refusal() == "bad_code"


async def test_guessing_is_slowed_but_the_lab_on_the_same_address_gets_in(tmp_path, monkeypatch):
    monkeypatch.setattr(access, "DELAY_SECONDS", 0.3)

    async def attempt(**who):
        began = time.monotonic()
        async with client(hosted, **who) as each:
            return (await each.next("welcome", "refused"))["type"], time.monotonic() - began

    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as seated:
        ask = await seated.next("ask")
        for _ in range(access.FREE_MISTAKES):
            await attempt(code="WRONG")
        (guess, guess_took), (right, right_took) = (
            await attempt(code="WRONG"),
            await attempt(who="B"),
        )
        assert (guess, right) == ("refused", "welcome")
        assert min(guess_took, right_took) >= 0.3
        await seated.bid(ask, [[1]])
        await seated.next("accepted")


async def test_no_code_reaches_a_log(tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    async with hosting(market_setup(DUEL), tmp_path) as hosted:
        codes = hosted.session.plan.codes.values()
        await asyncio.gather(
            *(BotPlayer(Connection(hosted.url, c), Strategy).play() for c in codes)
        )
    assert not any(code in caplog.text for code in codes)
    assert (tmp_path / "journal.db").stat().st_mode & 0o077 == 0


async def test_only_listed_web_origins_may_connect_and_a_browser_gets_a_hint(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path, origins=("https://lab.example",)) as hosted:
        async with client(hosted, "A", origin="https://lab.example") as a:
            await a.next("welcome")
        with pytest.raises(InvalidStatus, match="403"):
            await connect(hosted.url, origin="https://elsewhere.example", proxy=None)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        page = await asyncio.to_thread(opener.open, hosted.url.replace("ws", "http"))
        assert b"doubletrack join" in page.read()


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
async def test_tls(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "cert.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=lab"
    request += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)
    async with hosting(market_setup(DUEL), tmp_path, tls=context) as hosted:
        url, codes = f"wss://127.0.0.1:{hosted.port}", hosted.session.plan.codes
        with pytest.raises(InputError, match="not trusted"):
            await BotPlayer(Connection(url, codes["A"]), Strategy).play()
        bots = [BotPlayer(Connection(url, code, certificate), Strategy) for code in codes.values()]
        await asyncio.gather(*(each.play() for each in bots))
    assert bots[0].results[1].payment == 3


async def test_an_oversized_message_closes_only_its_own_connection(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as a:
        async with client(hosted, "B") as b:
            with pytest.raises(ConnectionClosed) as closed:
                await b.socket.send("x" * (link.MAX_MESSAGE_BYTES + 1))
                await b.next("never")
        assert closed.value.rcvd is None or closed.value.rcvd.code == 1009
        await a.bid(await a.next("ask"), [[1]])
        await a.next("accepted")


async def test_a_flood_of_refused_messages_is_cut_off(tmp_path):
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as a:
        for _ in range(3 * link.BURST):
            await a.socket.send("junk")
        await a.next("refused", code="rate_limited")


async def test_connections_are_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(access, "MAX_CONNECTIONS", 1)
    async with hosting(market_setup(DUEL), tmp_path) as hosted, client(hosted, "A") as a:
        await a.next("welcome")
        async with client(hosted, "B") as b:
            assert await b.refusal() == "busy"


async def test_chat_refuses_control_characters_and_stays_in_the_group(tmp_path):
    setup = experiment_setup(tmp_path, treatments=[{"name": "t", "chat": True, "quiz": []}])
    async with (
        hosting(setup, tmp_path) as hosted,
        client(hosted, "P01") as a,
        client(hosted, "P02") as b,
        client(hosted, "P03") as c,
        client(hosted, "P04") as d,
    ):
        everyone = {"P01": a, "P02": b, "P03": c, "P04": d}
        for each in everyone.values():
            await each.next("lobby")
        hosted.auctioneer.start()
        for each in everyone.values():
            await each.send("ready", step=0)
        for each in everyone.values():
            await each.next("ask")
        for text in ("\x1b[2J", "two\nlines", "\u202egnp.exe", "\uffff"):
            await a.send("say", text=text)
            assert await a.refusal() == "malformed"
        await a.send("say", text="[b]hi 👩‍🔬")
        await a.next("said", text="[b]hi 👩‍🔬")
        group = hosted.session.people["P01"].auction.people.values()
        for name, each in everyone.items():
            await each.send("ready", step=9)
            await each.next("refused")
            assert any(message["type"] == "said" for message in each.seen) == (name in group)


async def test_an_experiment_has_no_public_view_unless_it_asks_for_one(tmp_path):
    async with hosting(experiment_setup(tmp_path), tmp_path) as hosted, client(hosted) as public:
        assert await public.refusal() == "forbidden"


async def test_a_right_code_gets_in_however_many_wrong_ones_are_waiting(tmp_path, monkeypatch):
    for name, value in {"FREE_MISTAKES": 0, "MAX_DELAYED": 2, "DELAY_SECONDS": 1.0}.items():
        monkeypatch.setattr(access, name, value)
    async with (
        hosting(market_setup(DUEL), tmp_path) as hosted,
        contextlib.AsyncExitStack() as stack,
    ):
        guesses = [await stack.enter_async_context(client(hosted, code="WRONG")) for _ in range(6)]
        async with client(hosted, "A") as a:
            assert (await a.next("welcome", "refused"))["type"] == "welcome"
        assert {await each.refusal() for each in guesses} == {"bad_code"}


async def test_connecting_again_does_not_renew_the_chat_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(link, "RATE", 0)
    async with hosting(market_setup(DUEL, chat=True), tmp_path) as hosted:
        for _ in range(3):
            async with client(hosted, "A") as a:
                with contextlib.suppress(ConnectionClosed):
                    for _ in range(30):
                        await a.send("say", text="again")
                await a.next("refused", code="rate_limited")
    assert len(hosted.session.auctions[1, 1].chat) == 19


async def test_the_export_says_which_client_sent_each_bid(tmp_path):
    setup = market_setup(DUEL, mechanism="idt")
    async with (
        hosting(setup, tmp_path) as hosted,
        client(hosted, "A", user_agent_header="(server)") as a,
    ):
        playing = asyncio.create_task(
            BotPlayer(Connection(hosted.url, setup.plan.codes["B"]), Strategy).play()
        )
        await a.bid(await a.next("ask"), [[0]], by="person")
        await playing
    rows = Results(tmp_path / "journal.db").tables["bids"]
    assert {row["seat"]: (row["source"], row["client"]) for row in rows} == {
        "A": ("person", "server)"),
        "B": ("bot", f"doubletrack/{version('doubletrack')} bot"),
    }
