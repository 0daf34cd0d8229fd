"""Loading a user's file, from many threads and among its neighbours."""

import importlib
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import SimpleNamespace

import pytest

from doubletrack import InputError
from doubletrack.bots.catalogue import load_strategy, source_of
from doubletrack.markets.generate import Draw
from doubletrack.research.contest import Contest
from doubletrack.research.entrants import Entrant
from doubletrack.research.trials import play_markets
from tests.support.live import PATIENCE, command

BOT = """
from doubletrack import Strategy
class Mine(Strategy):
    pass
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    before = set(sys.modules)
    yield
    for name in set(sys.modules) - before:
        if name.startswith(("doubletrack_bot_", "helper")):
            del sys.modules[name]


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def load(text):
    return load_strategy(text, source_of(text))


@pytest.fixture
def gates(monkeypatch):
    """A bot that calls `gates.stop(n)` sets `reached[n]`, and waits for `opened[n]`."""
    reached, opened = ([threading.Event() for _ in range(2)] for _ in range(2))

    def stop(number):
        reached[number].set()
        assert opened[number].wait(PATIENCE)

    module = SimpleNamespace(stop=stop, reached=reached, opened=opened)
    monkeypatch.setitem(sys.modules, "gates", module)
    return module


def test_a_thread_waits_for_a_file_that_another_is_running_but_not_for_other_files(gates):
    write({"slow.py": "import gates; gates.stop(0)" + BOT, "quick.py": BOT})
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(load, "slow.py:Mine")
        assert gates.reached[0].wait(PATIENCE)
        second = pool.submit(load, "slow.py:Mine")
        load("quick.py:Mine")
        wait([second], timeout=0.2)  # Its chance to go wrong.
        gates.opened[0].set()
        assert type(first.result()) is type(second.result())


def test_a_file_that_was_interrupted_is_run_afresh():
    write({"bot.py": "import os\nif os.path.exists('stop'): raise KeyboardInterrupt" + BOT})
    Path("stop").touch()
    with pytest.raises(KeyboardInterrupt):
        load("bot.py:Mine")
    Path("stop").unlink()
    assert type(load("bot.py:Mine")).__name__ == "Mine"


def test_tasks_that_overlap_keep_prints_off_stdout_and_then_give_it_back(gates, capsys):
    def play(number):
        source = f"import gates; gates.stop({number}); print('bot {number}')" + BOT
        bot = Entrant("mine", "bot.py:Mine", source.encode())
        contest = Contest((bot,), ("vcg",), Draw(), 1, 0, "off", PATIENCE)
        return play_markets(contest, range(1), frozenset())

    with ThreadPoolExecutor(2) as pool:
        tasks = []
        for number in range(2):
            tasks.append(pool.submit(play, number))
            assert gates.reached[number].wait(PATIENCE)
        for number in range(2):
            gates.opened[number].set()
            tasks[number].result()
    print("ours")
    assert capsys.readouterr() == ("ours\n", "bot 0\nbot 1\n")


def says(imports, what):
    return f"{imports}\n{BOT}    said = {what}\n"


@pytest.mark.parametrize("name", ["strategies", "server", "lab", "bidder_client", "benchmarks"])
@pytest.mark.parametrize(
    ("files", "imports", "what"),
    [
        ({"@.py": "X = 7"}, "import @", "@.X"),
        ({"@.py": "X = 7"}, "from @ import *", "X"),
        ({"@.py": "X = 7"}, "def later():\n import @ as m\n return m.X", "later()"),
        ({"@.py": "X = 7", "helper.py": "from @ import X"}, "import helper", "helper.X"),
        ({"@.py": "X = 7", "helpers/a.py": "from @ import X"}, "from helpers.a import X", "X"),
        ({"@/__init__.py": "from .a import X", "@/a.py": "X = 7"}, "import @", "@.X"),
        ({"@/a.py": "from @.b import X", "@/b.py": "X = 7"}, "import @.a", "@.a.X"),
        ({"@/__init__.py": "", "@/catalogue.py": "X = 7"}, "from @ import catalogue as c", "c.X"),
    ],
)
def test_a_bot_gets_its_authors_module_and_we_keep_ours(name, files, imports, what):
    files = files | {"bot.py": says(imports, what)}
    write({path.replace("@", name): text.replace("@", name) for path, text in files.items()})
    assert load("bot.py:Mine").said == 7
    ours = Path(importlib.import_module(name).__file__)
    assert ours == Path(__file__).parents[2] / name / "__init__.py"


@pytest.mark.parametrize("name", ["strategies", "helper"])
def test_bots_in_two_folders_each_get_their_own(name):
    for each in "ab":
        bot = says(f"import {name}", f"{name}.X")
        write({f"{each}/bot.py": bot, f"{each}/{name}.py": f"X = {each!r}"})
    assert [load(f"{each}/bot.py:Mine").said for each in "aba"] == ["a", "b", "a"]


def test_what_only_we_have_is_still_ours_and_other_packages_are_not_hidden():
    imports = (
        "import json, lab\nfrom strategies.consistent import Shade\nfrom strategies import groups"
    )
    bot = says(imports, "json, lab, Shade")
    write({"bot.py": bot, "strategies.py": "", "json.py": "", "lab/notes.txt": ""})
    assert load("bot.py:Mine").said == (json, sys.modules["lab"], type(load_strategy("shade")))


def test_a_missing_name_is_blamed_on_the_authors_file():
    write({"bot.py": "from server import X" + BOT, "server.py": ""})
    with pytest.raises(InputError, match=r"cannot import name 'X'.*server\.py"):
        load("bot.py:Mine")


@pytest.mark.parametrize(
    "words",
    [
        ["run", "airport-slots", "--sockets"],
        ["tournament", "--markets", 2, "--workers", 2, "--max-value", 10],
    ],
)
def test_other_processes_find_the_authors_module_too(words):
    write({"bot.py": "from strategies import Mine", "strategies.py": BOT, "server.py": "1 / 0"})
    done = command(*words, "--strategy", "bot.py:Mine")
    assert (done.returncode, done.stderr) == (0, "")
