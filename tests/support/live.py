"""Real servers on loopback, and a client that speaks raw JSON."""

import asyncio
import contextlib
import json
import os
import subprocess
from dataclasses import replace

import tomli_w
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

from doubletrack import Market
from lab.hosting.local import COMMAND
from server.design.loading import load_design
from server.design.room import for_room
from server.design.setup import for_experiment, for_markets
from server.design.spec import Timing, Treatment
from server.hosting import Address, host
from tests.support.markets import best, written

PATIENCE = float(os.environ.get("DOUBLETRACK_TEST_PATIENCE", 30))
"""Seconds that any one wait may take. Nothing that passes waits for it."""

DUEL = written("a", A=best(1, a=5), B=best(1, a=3))


def market_setup(*markets, timing=None, **treatment):
    markets = [each if isinstance(each, Market) else Market(each) for each in markets]
    treatment = Treatment(**{"name": "test", "reveal": "named-bids", "feedback": True} | treatment)
    return for_markets(markets, treatment, Timing(**timing or {}))


def experiment_file(folder, **keys):
    data = {
        "participants": 4,
        "group_size": 2,
        "seed": 1,
        "values": {"items": 2, "max_value": 12},
        "treatments": [{"name": "plain", "quiz": []}],
    } | keys
    data["timing"] = {"pace": 0} | data.get("timing", {})
    path = folder / "experiment.toml"
    path.write_text(tomli_w.dumps(data), "utf-8")
    return str(path)


def experiment_setup(folder, **keys):
    return for_experiment(load_design(experiment_file(folder, **keys)))


def room_setup(market=None, mechanism="spdt+guard", start_at=None, **timing):
    """With no market, the lesson."""
    treatment = Treatment(name="room", mechanism=mechanism, reveal="named-bids", feedback=True)
    setup = for_room(market and Market(market), treatment, None, start_at)
    timing = setup.plan.timing.model_copy(update={"pace": 0} | timing)
    return replace(setup, plan=setup.plan.model_copy(update={"timing": timing}))


def newcomer(hosted, name):
    return client(hosted, code=hosted.session.plan.room.join_code, hello={"name": name})


def hosting(setup, folder, **address):
    return host(setup, folder / "journal.db", Address(**{"port": 0} | address))


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not (found := condition()):
            await asyncio.sleep(0.01)
    return found


class Client:
    def __init__(self, socket):
        self.socket = socket
        self.seen = []

    async def send(self, type, **fields):
        await self.socket.send(json.dumps({"type": type, **fields}))

    async def next(self, *types, **fields):
        """The next message of one of these types with these fields. Others are passed over."""
        async with asyncio.timeout(PATIENCE):
            while True:
                message = json.loads(await self.socket.recv())
                self.seen.append(message)
                if message["type"] in types and fields.items() <= message.items():
                    return message

    async def bid(self, ask, bundles, **fields):
        markets = [market for question in ask["questions"] for market in question["markets"]]
        place = {"period": ask["period"], "round": ask["round"]}
        await self.send(
            "bid", **place | {"bids": [{"markets": markets, "bundles": bundles}]} | fields
        )

    async def refusal(self):
        return (await self.next("refused"))["code"]


@contextlib.asynccontextmanager
async def client(hosted, who=None, *, code=None, hello=(), **options):
    """`who` is a participant, "host", or None for the public."""
    plan = hosted.session.plan
    code = code or (plan.host_code if who == "host" else hosted.session.codes.get(who))
    async with connect(
        hosted.url, proxy=None, close_timeout=0.1, max_size=None, **options
    ) as socket:
        each = Client(socket)
        with contextlib.suppress(ConnectionClosed):  # A full server refuses without listening.
            await each.send("hello", protocol=1, code=code, **dict(hello))
        yield each


def command(*arguments, cwd=None, **options):
    """Run doubletrack in a process of its own."""
    words = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        words,
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=6 * PATIENCE,
        **options,
    )
