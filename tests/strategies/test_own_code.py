"""Loading a user's file, from many threads and among its neighbours."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import SimpleNamespace

import pytest

from doubletrack.markets.generate import Draw
from lab.research.trials import Contest, play_markets
from strategies.catalogue import load_strategy, source_of
from tests.support.live import PATIENCE

BOT = """
from doubletrack import Strategy
class Mine(Strategy):
    pass
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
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
        contest = Contest({"bot.py:Mine": source.encode()}, ("vcg",), Draw(), 0, "off", PATIENCE)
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
