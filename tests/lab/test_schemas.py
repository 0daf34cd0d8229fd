"""The published schemas, held against real files and real traffic."""

import asyncio
import json
import os
import tomllib
from functools import cache
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from bidder_client.bot import BotPlayer
from doubletrack import InputError, load_market
from doubletrack.bots.catalogue import maker
from doubletrack.errors import Refused
from doubletrack.files.loading import SCENARIOS
from doubletrack.files.own_values import read_own_values
from doubletrack.wire import messages, requests
from lab.schemas.published import SCHEMAS
from server.design.loading import EXPERIMENTS, load_design
from tests.support.live import DUEL, client, experiment_setup, hosting, room_setup, until
from tests.support.markets import best, written

PUBLISHED = Path(__file__).parents[2] / "docs" / "schemas"
STUDY = {"participants": 2, "group_size": 2, "treatments": [{"name": "t"}]}
READERS = {
    "market": load_market,
    "experiment": lambda path: load_design(str(path)),
    "values": read_own_values,
}


@cache
def validator(name):
    return Draft202012Validator(json.loads((PUBLISHED / f"{name}.json").read_text("utf-8")))


@pytest.mark.parametrize("name", SCHEMAS)
def test_the_published_copy_is_what_the_command_prints(cli, name):
    status, printed, _ = cli("schema", name)
    path = PUBLISHED / f"{name}.json"
    if os.environ.get("UPDATE_GOLDEN"):
        path.write_text(printed, "utf-8")
    assert (status, printed) == (0, path.read_text("utf-8")), "run this with UPDATE_GOLDEN=1"
    Draft202012Validator.check_schema(json.loads(printed))


def test_every_built_in_file_fits():
    for name, folder in (("market", SCENARIOS), ("experiment", EXPERIMENTS)):
        paths = list(folder.rglob("*.toml"))
        assert paths
        for path in paths:
            validator(name).validate(tomllib.loads(path.read_text("utf-8")))


def treated(**keys):
    return STUDY | {"treatments": [{"name": "t"} | keys]}


@pytest.mark.parametrize(
    ("name", "good", "data"),
    [
        ("market", True, written("a", A=best(1.0, a=5.0))),
        ("market", True, written("a", A=best(1, a=12.5)) | {"unit": 0.25, "max_price": 20.25}),
        ("market", True, written("a", A=best(1, a=5 * 10**9)) | {"unit": 1000}),
        ("market", True, written("a", A={}) | {"max_price": 9}),
        ("market", False, written("a", A=best(1, a=12.5))),
        ("market", False, written("a", A=best(1.5, a=2)) | {"unit": 0.5}),
        ("market", False, written("a", A=best(1, a=-1))),
        ("market", False, written("a", A=best(1, a="5"))),
        ("market", False, written("a", A={"kind": "kit"})),
        ("market", False, written("a", A={"value": {"a": 1}})),
        ("market", False, written("a:0", A=best(1, a=1))),
        ("market", False, written("a")),
        ("market", False, DUEL | {"items": [{"name": "a", "track": 3}]}),
        ("market", False, DUEL | {"items": [{"name": ""}]}),
        ("market", False, DUEL | {"unit": 0}),
        ("values", True, {"kind": "kits", "values": {"a": 2.5}, "bonus": 0.25}),
        ("values", False, {"values": {"a": -2.5}}),
        ("values", False, {"a": 2}),
        (
            "experiment",
            True,
            treated(penalty=0.5, values={"max_value": 0.75}, mechanism=" IDT")
            | {"unit": 0.25, "money": {"endowment": 2.5, "show_up_fee": "5.00", "round_to": 0.1}},
        ),
        ("experiment", False, treated(penalty=0.5)),
        ("experiment", False, treated(reveal="all")),
        ("experiment", False, treated(values={"max_valu": 9})),
        ("experiment", False, STUDY | {"values": {"bidders": 3}}),
        ("experiment", False, STUDY | {"participants": 0}),
        ("experiment", False, STUDY | {"money": {"show_up_fee": -1}}),
        ("experiment", False, STUDY | {"money": {"show_up_fee": "five"}}),
        ("experiment", False, STUDY | {"timing": {"round_seconds": 0}}),
    ],
)
def test_a_schema_and_its_reader_agree(tmp_path, name, good, data):
    assert validator(name).is_valid(data) == good
    path = tmp_path / "file.json"
    path.write_text(json.dumps(data))
    if good:
        READERS[name](path)
    else:
        with pytest.raises(InputError):
            READERS[name](path)


@pytest.mark.parametrize(
    "options", [["--benchmark"], ["--mechanism", "vcg"], ["--mechanism", "spdt+guard"]]
)
def test_an_outcome_fits(cli, options):
    words = ["run", "tables-and-chairs", "--strategy", "north=random:3", "--json", *options]
    outcome = json.loads(cli(*words)[1])
    validator("outcome").validate(outcome)
    assert not validator("outcome").is_valid(outcome | {"status": "done"})


@pytest.mark.parametrize(
    "fields",
    [
        {"type": "shout"},
        {"protocol": 1},
        {"type": "hello", "protocol": 1, "cod": "x"},
        {"type": "bid", "period": 1},
        {"type": "bid", "period": 1, "round": 1, "bids": [{"markets": ["main"]}]},
        {"type": "recall", "period": 1, "round": 0},
        {"type": "control", "action": "extend", "seconds": 0},
    ],
)
def test_a_request_that_the_server_refuses_does_not_fit(fields):
    assert not validator("requests").is_valid(fields)
    with pytest.raises(Refused):
        requests.read_request(json.dumps(fields))


class Traffic:
    """Plays and watches a session, and keeps all that is said."""

    def __init__(self):
        self.heard, self.sent = [], []
        self.watched = asyncio.Event()

    async def send(self, each, text):
        self.sent.append(json.loads(text))
        await each.socket.send(text)

    async def play(self, hosted, text, **who):
        player = BotPlayer(None, maker(text))
        async with client(hosted, **who) as each:
            async for raw in each.socket:
                self.heard.append(json.loads(raw))
                message = messages.read_message(raw)
                if isinstance(message, messages.Finished):
                    return
                if isinstance(message, messages.Ended):
                    await self.watched.wait()
                if isinstance(message, messages.Ask) and message.round == 2:
                    for request in (
                        requests.Recall(period=message.period, round=1),
                        requests.Say(text="hi"),
                        requests.GoOn(),
                    ):
                        await self.send(each, request.to_json())
                if request := await player.react(message):
                    await self.send(each, request.to_json())

    async def watch(self, *watchers):
        for each in watchers:
            await each.next("closed")
            self.heard += each.seen
        self.watched.set()


def widened(node):
    """As a later version might send it. Only an object with a field that we know has fields."""
    if isinstance(node, list):
        return list(map(widened, node))
    if not isinstance(node, dict):
        return node
    known = {"type", "name", "round", "prices", "bundles", "kind", "loses", "held"} & node.keys()
    return {key: widened(value) for key, value in node.items()} | ({"new": 1} if known else {})


def one_of_each_shape(said):
    """Validating is slow, and most messages differ only in their numbers."""
    digits = str.maketrans("123456789", "0" * 9)
    return {json.dumps(each).translate(digits): each for each in said}.values()


async def test_the_traffic_of_an_experiment_and_a_room_fits(tmp_path):
    traffic = Traffic()
    treatments = [
        {
            "name": "a",
            "mechanism": "spdt+guard",
            "reveal": "history",
            "audit": "warn",
            "chat": True,
        },
        {"name": "b", "mechanism": "clock", "feedback": True, "quiz": []},
        {"name": "c", "mechanism": "vcg", "reveal": "named-bids", "quiz": []},
    ]
    setup = experiment_setup(
        tmp_path,
        participants=2,
        projector=True,
        history=True,
        values={"items": 2, "max_value": 6, "same_across_treatments": False},
        treatments=treatments,
        questionnaire=[{"key": "age", "question": "Age?", "kind": "number", "min": 1, "max": 99}],
        price_list={},
    )
    async with (
        hosting(setup, tmp_path) as hosted,
        client(hosted, "host") as host,
        client(hosted) as public,
    ):
        playing = asyncio.gather(
            traffic.play(hosted, "random:3", who="P01"), traffic.play(hosted, "sincere", who="P02")
        )
        await until(lambda: len(hosted.session.waiting()) == 2)
        await traffic.send(host, requests.Control(action="start").to_json())
        await traffic.send(host, requests.Control(action="message", text="Hello").to_json())
        await asyncio.gather(playing, traffic.watch(host, public))
    (tmp_path / "room").mkdir()
    async with hosting(room_setup(DUEL, start_at=1), tmp_path / "room") as hosted:
        code = hosted.session.plan.room.join_code
        async with client(hosted, code=code) as public:
            joined = traffic.play(hosted, "sincere", code=code, hello={"name": "Ada"})
            playing = asyncio.create_task(joined)
            await public.next("overview", stage="running")
            traffic.heard += public.seen
            await until(lambda: any(each["type"] == "standings" for each in traffic.heard))
            playing.cancel()
    types = {each.model_fields["type"].default for each in messages.Message.__args__}
    assert types - {each["type"] for each in traffic.heard} == {"debrief"}
    for message in one_of_each_shape(traffic.heard):
        validator("messages").validate(message)
        validator("messages").validate(widened(message))
    for request in one_of_each_shape(traffic.sent):
        validator("requests").validate(request)
        assert not validator("requests").is_valid(widened(request))


def test_a_message_of_an_unknown_type_fits_and_a_wrong_one_does_not():
    fits = validator("messages").is_valid
    assert fits({"type": "fanfare", "round": "loud"})
    assert not fits({"type": "accepted", "period": 1, "round": "loud"})
    assert not fits({"type": "accepted", "period": 1})
