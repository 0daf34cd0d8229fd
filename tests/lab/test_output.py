"""Only JSON under --json, and progress on a terminal."""

import asyncio
import json
import os
import pty
import re
import select
import subprocess
from random import Random

import pytest
from websockets.asyncio.client import connect

from benchmarks.processes import started
from lab.hosting.local import COMMAND
from tests.support.live import DUEL, PATIENCE, command
from tests.support.markets import listing, written

NOISY = """
import scipy.optimize, os
solve = scipy.optimize.milp
def milp(*arguments, integrality, **options):
    if integrality.any():
        os.write(1, b"HighsMipSolverData::transformNewIntegerFeasibleSolution\\n")
        open("spoke", "w").close()
    return solve(*arguments, integrality=integrality, **options)
scipy.optimize.milp = milp
"""
SLEEPY = """
import time
from doubletrack import Strategy

class Sleepy(Strategy):
    def bid(self, view):
        time.sleep(0.7)
        return super().bid(view)
"""


def test_what_highs_prints_from_c_reaches_nobody(tmp_path, market_file):
    (tmp_path / "numpy").mkdir()  # So that the solver's process is given this folder too.
    (tmp_path / "sitecustomize.py").write_text(NOISY)
    pairs = {
        name: listing({pair: 2}) for name, pair in zip("ABC", ["a+b", "b+c", "a+c"], strict=True)
    }
    words = ["run", market_file(written("a b c", **pairs)), "--mechanism", "vcg", "--json"]
    done = command(*words, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert (json.loads(done.stdout)["welfare"], done.stderr) == (2, "")
    assert (tmp_path / "spoke").exists()


def test_packages_on_a_clock_are_warned_of_first_and_the_wait_can_be_bounded(cli, market_file):
    rng, names = Random(0), [f"i{n}" for n in range(30)]
    bidders = {
        name: listing({"+".join(rng.sample(names, 4)): rng.randint(50, 99) for _ in range(10)})
        for name in "ABCDEF"
    }
    market = market_file(written(" ".join(names), **bidders))
    status, out, said = cli("run", market, "--json", "--solve-seconds", 0.2)
    warning, error = said.splitlines()
    assert (status, out, error) == (2, "", "error: solving took over 0.2 seconds")
    assert "are not GSC" in warning and "vcg works" in warning


async def test_a_browser_seats_errors_go_to_standard_error(tmp_path, market_file):
    data = {"max_price": 9, "items": [{"name": "a"}], "bidders": [{"name": "A"}]}
    words = [*COMMAND, "serve", market_file(data), "--port", 0, "--web-port", 0, "--json"]
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nif 'join' in sys.orig_argv: sys.exit('this seat cannot start')"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    with started(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment) as server:
        line = json.loads(server.stdout.readline())
        url = line["web_url"].replace("http", "ws") + "/terminal"
        async with connect(url, origin=line["web_url"], proxy=None) as socket:
            await socket.send(line["seats"]["A"])
            while "this seat cannot start" not in await asyncio.to_thread(server.stderr.readline):
                assert server.poll() is None
        server.terminate()
        assert server.communicate(timeout=PATIENCE)[0] == ""


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_command_shows_progress_only_on_a_terminal(tmp_path, market_file, terminal):
    (tmp_path / "bot.py").write_text(SLEEPY)
    words = [*COMMAND, "run", market_file(DUEL), "--strategy", "bot.py", "--json"]
    reader, writer = pty.openpty() if terminal else os.pipe()
    done = subprocess.run(words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=writer, check=True)
    shown = os.read(reader, 10_000).decode() if select.select([reader], [], [], 0)[0] else ""
    os.close(reader), os.close(writer)
    assert json.loads(done.stdout)["status"] == "cleared"
    assert bool(re.search(r"run: \d+ s, round \d", shown)) == terminal
    assert not shown.split("\r")[-2:][0].strip()
