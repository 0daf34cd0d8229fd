"""The research commands, told that they are on Windows."""

import json
import os
import re
import sys
from concurrent.futures import process
from types import SimpleNamespace

import pytest

from lab.cli import research
from lab.research import pools
from tests.support.markets import best, written


@pytest.mark.parametrize(
    ("platform", "asked", "given"), [("win32", 128, 61), ("win32", 3, 3), ("linux", 128, 128)]
)
def test_a_pool_is_no_wider_than_the_system_allows(monkeypatch, platform, asked, given):
    system = SimpleNamespace(**vars(sys) | {"platform": platform})
    for module in (process, pools):
        monkeypatch.setattr(module, "sys", system, raising=False)
    with pools.workers(asked, None) as workers:
        assert workers.width == given


def read_by_cmd(line):
    """What a program gets: cmd.exe reads the line, and then the C runtime splits it."""
    line = re.sub(r"%(\w+)%", lambda name: os.environ.get(name[1], name[0]), line)
    pieces = re.findall(r'\^(.)|("[^"]*"?)|(.)', line)
    assert not any(bare in set("&|<>") for _, _, bare in pieces)
    rest, words, quoted = "".join(map("".join, pieces)), [""], False
    while rest:
        slashes, piece = re.match(r"(\\*)(.?)", rest).groups()
        rest = rest[len(slashes + piece) :]
        words[-1] += slashes[: len(slashes) // 2] if piece == '"' else slashes
        if piece == " " and not quoted:
            words.append("")
        elif piece != '"' or len(slashes) % 2:
            words[-1] += piece
        elif quoted and rest.startswith('"'):
            words[-1], rest = words[-1] + '"', rest[1:]
        else:
            quoted = not quoted
    return words


def read_by_powershell(line):
    """Refuses whatever PowerShell would expand, or version 5 would strip."""
    word = r"""([\w./\\:=+-]+)|"([^"$`“”„]*)"|'((?:[^'"]|'')*)'"""
    assert re.fullmatch(rf"(?:(?:{word})(?: |$))+", line)
    return [a or b or c.replace("''", "'") for a, b, c in re.findall(word, line)]


@pytest.fixture
def deviate(cli, monkeypatch, tmp_path):
    """For a bidder who gains by a lie: the last lines of the text, and the JSON."""

    def call(bidder, item, file):
        data = written("a:3 b:2", A=best(2, a=3, b=1), B=best(2, a=2, b=0), C=best(1, a=0, b=1))
        data["bidders"][1]["name"] = bidder
        (tmp_path / file).write_text(json.dumps(data).replace('"a"', json.dumps(item)))
        # Without the ready-made lies, the best is a false valuation, which is written in JSON.
        monkeypatch.setattr("doubletrack.research.search.Search._presets", lambda _: ())
        monkeypatch.setattr(research, "sys", SimpleNamespace(platform="win32"))
        words = ["deviate", file, "--bidder", bidder, "--mechanism", "flow", "--tries", 20]
        found = json.loads(cli(*words, "--json")[1])
        assert "{" in found["best"][bidder]
        return cli(*words)[1].partition("To rerun the best")[2].splitlines(), found

    return call


@pytest.mark.parametrize("item", ["a", 'o\'k "$5" %PATH%!', "é\\"])
def test_deviate_prints_one_command_for_both_shells(cli, deviate, item):
    (_, line), found = deviate("B & co", item, "my market.json")
    assert line.strip() == found["rerun"]
    words = read_by_cmd(found["rerun"])
    assert read_by_powershell(found["rerun"]) == words
    assert json.loads(cli(*words[1:], "--json")[1])["payoffs"]["B & co"] == found["best_payoff"]


@pytest.mark.parametrize("bidder", ["B's $cash", "%PATH%", "a\\%b`"])
def test_a_name_that_the_shells_read_differently_gets_a_command_for_each(cli, deviate, bidder):
    (_, for_cmd, heading, for_powershell), found = deviate(bidder, "a", "m.json")
    assert "PowerShell" in heading
    words = read_by_cmd(for_cmd.strip())
    assert read_by_powershell(for_powershell.strip()) == words
    assert json.loads(cli(*words[1:], "--json")[1])["payoffs"][bidder] == found["best_payoff"]


def test_cmd_is_given_a_name_with_quotes_in_it(cli, deviate):
    name = 'the "B&B\\"'
    _, found = deviate(name, "a", "m.json")
    outcome = json.loads(cli(*read_by_cmd(found["rerun"])[1:], "--json")[1])
    assert outcome["payoffs"][name] == found["best_payoff"]
