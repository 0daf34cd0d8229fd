"""The manual's examples, run as written."""

import json
import re
import shlex
import subprocess
import sys
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

import doubletrack
from doubletrack import Market, Seat, View, load_market
from doubletrack.auction.mechanisms import MECHANISMS
from doubletrack.auction.rules import Rules
from doubletrack.simulate import Simulation
from doubletrack.wire import messages, requests
from doubletrack.wire.bids import WireBid
from server.design import experiment, money, questions, spec, values
from server.design.loading import load_design
from tests.support.oracle import box

ROOT = Path(__file__).parents[1]
AND_THEN = """
import sys
assert not {"scipy", "matplotlib", "cloudpickle"} & sys.modules.keys()
doubletrack.run(market, "idt", {"A": "shade"})
class Here(Timid): ...
assert doubletrack.tournament(Here, "idt", rivals="shade", markets=1).summary[0]["runs"]
"""


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.S)


def test_write_a_bot(cli):
    bot, script, _ = blocks("bots", "python")
    assert len(bot.splitlines()) <= 10
    Path("my_bot.py").write_text(bot)
    for line in blocks("bots", "sh")[0].splitlines():
        assert cli(*shlex.split(line.replace("200", "5 --workers 1"))[1:])[0] == 0
    # A researcher's own files may have the names of our other packages.
    for name in ("strategies", "server", "lab"):
        Path(f"{name}.py").write_text("raise SystemExit('imported')")
    Path("try_it.py").write_text(script + AND_THEN)
    done = subprocess.run([sys.executable, "try_it.py"], capture_output=True, text=True, check=True)
    gains = dict(map(str.split, done.stdout.splitlines()))
    assert gains.keys() == {"spdt", "idt"}
    assert int(gains["spdt"]) <= 0


def test_the_history_and_learning_examples(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("history", "learning"):
        exec(blocks(name, "python")[0], {})
    record, reward = capsys.readouterr().out.splitlines()
    assert f"# {record}" in page("history")
    assert float(reward).is_integer()
    assert Path("auction.png").read_bytes().startswith(b"\x89PNG")


def test_write_a_mechanism(cli):
    (rule,) = blocks("own-mechanisms", "python")
    assert len(rule.splitlines()) <= 10
    Path("my_rule.py").write_text(rule)
    commands = blocks("own-mechanisms", "sh")[0].splitlines()
    played, compared = (cli(*shlex.split(line)[1:])[1] for line in commands)
    assert "The payments are VCG" in played
    assert "idt(move=my_rule.py:Gentle)" in compared


def test_the_research_examples(cli, capsys):
    exec(blocks("research", "python")[0].replace("=20", "=2").replace("=50", "=1"), {})
    assert f"# {capsys.readouterr().out}" in page("research")
    Path("my_bot.py").write_text(blocks("bots", "python")[2])
    words = ["run", "tables-and-chairs", "--json", "--strategy"]
    assert cli(*words, "south=my_bot.py:Pact:north") == cli(*words, "south=shade:0.5")


def test_the_worked_example():
    market = Market(tomllib.loads(blocks("auction", "toml")[0]))
    simulation = Simulation(market, Rules(), {})
    path = [each.markets["main"].prices for each in simulation.rounds() if "main" in each.markets]
    written = re.findall(r"^\| \d \| (\d), (\d) \|", page("auction"), re.M)
    assert path == [(int(a), int(b)) for a, b in written]
    assert simulation.auction.clocks["without Ann"].prices == (0, 1)
    assert simulation.auction.rebate("Ann") == (4, 2)
    assert simulation.finish().model_dump() == json.loads(blocks("markets", "json")[0])


def test_the_example_files_load(tmp_path):
    for name, suffix in (("markets", "toml"), ("formats", "csv")):
        (tmp_path / f"m.{suffix}").write_text(blocks(name, suffix)[0])
        assert load_market(tmp_path / f"m.{suffix}").bidders[0] == "north"
    design, quiz, roles = blocks("experiments", "toml")
    extras = quiz + roles + "".join(blocks("participants", "toml") + blocks("online", "toml"))
    (tmp_path / "values.csv").write_text(blocks("experiments", "csv")[0])
    (tmp_path / "a.toml").write_text(design + extras)
    table = 'group_size = 2\nvalues = { table = "values.csv", max_price = 20 }\n'
    (tmp_path / "b.toml").write_text(table + design.replace("paid_periods = 3", ""))
    assert len(load_design(str(tmp_path / "a.toml")).experiment.treatments[1].quiz) == 1
    assert list(load_design(str(tmp_path / "b.toml")).table) == [(1, None)]


def test_the_compact_bid_means_what_the_protocol_says():
    items = doubletrack.Items(("a", "b", "c"), (1, 1, 1), (1, 1, 1))
    bid = WireBid(arcs=json.loads(blocks("protocol", "json")[0])).bid(items)
    assert [bundle for bundle in box(items.supply) if bundle in bid] == [(1, 0, 1), (1, 1, 0)]


def keys(*models):
    return {key for model in models for key in model.model_fields}


def names_in(annotation):
    """The choices in a type, and the fields of its models. An outcome and a market have pages."""
    if get_origin(annotation) is Literal:
        yield from (each for each in get_args(annotation) if isinstance(each, str))
    elif getattr(annotation, "__module__", "").startswith("doubletrack.wire"):
        for name, field in annotation.model_fields.items():
            yield from (name, *names_in(field.annotation))
    else:
        for inner in get_args(annotation):
            yield from names_in(inner)


@pytest.mark.parametrize("model", [*get_args(messages.Message), *get_args(requests.Request)])
def test_the_protocol_defines_every_message_and_field(model):
    kind, text = model.model_fields["type"].default, page("protocol")
    section = re.search(rf"^### `{kind}`\n(.*?)^##", text, re.M | re.S)
    own = section[1] if section else "".join(re.findall(rf"^\| `{kind}` \| (.*)", text, re.M))
    assert own
    assert [name for name in model.model_fields if f"`{name}`" not in f"`type` {own}"] == []
    assert [name for name in names_in(model) if not re.search(rf'[`"]{name}[`"]', text)] == []


def test_the_protocol_lists_every_refusal():
    sources = [*ROOT.glob("server/**/*.py"), *ROOT.glob("doubletrack/**/*.py")]
    code = "".join(path.read_text("utf-8") for path in sources)
    sent = set(re.findall(r'Refused\(\s*"(\w+)"', code)) - {"diverged"}  # That is a journal's.
    assert len(sent) > 10
    assert [each for each in sent if f"`{each}`" not in page("protocol")] == []


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bots", doubletrack.__all__),
        ("mechanisms", MECHANISMS),
        ("bots", [each.name for each in (*fields(Seat), *fields(View)) if each.name != "seed"]),
        ("experiments", keys(experiment.Experiment, experiment.TreatmentEntry, spec.Timing)),
        ("experiments", keys(money.Money, values.Role, values.Values) - {"bidders"}),
        (
            "participants",
            keys(experiment.Consent, questions.SurveyQuestion, questions.PriceList)
            - {"key", "question"},
        ),
        ("online", keys(experiment.Online)),
    ],
)
def test_the_reference_leaves_nothing_out(name, words):
    assert [word for word in words if not re.search(rf"[`\"[]{word}\b", page(name))] == []


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target, anchor in re.findall(
            r"\]\(([\w./-]*)(?:#([\w-]+))?\)", path.read_text("utf-8")
        ):
            linked = path.parent / target if target else path
            assert linked.exists(), (path.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                ]
