"""The research functions as a script or a notebook meets them."""

import _thread
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from doubletrack import Strategy, tournament
from tests.support.live import PATIENCE

ROOT = Path(__file__).parents[2]
# Run by `python -c`, its classes are in no file, as in a notebook.
NOTEBOOK = """
import sys
import doubletrack
assert not {"scipy", "matplotlib", "cloudpickle"} & sys.modules.keys()

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

SHARE = 0.5

class Half(doubletrack.Strategy):
    def report(self, seat):
        return seat.values.scaled(SHARE)

small = {"markets": 1, "max_value": 9, "bidders": 2}
with ProcessPoolExecutor(1, get_context("spawn")) as pool:
    there = doubletrack.tournament(Half(), "idt", rivals=Half, executor=pool, **small)
assert there.runs == doubletrack.tournament(Half(), "idt", rivals=Half, **small).runs
print(there.runs[0]["error"] or "played")
"""


def test_a_notebooks_bot_reaches_other_processes_beside_files_named_like_ours(tmp_path):
    for name in ("strategies", "server", "lab", "bidder_client"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')")
    words = [sys.executable, "-c", NOTEBOOK]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("played\n", "")


def test_the_example_goes_from_a_bot_to_a_figure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(ROOT / "examples" / "bot_to_figure.py"), run_name="__main__")
    spdt, idt = names["found"].summary
    assert spdt["best_gain"] <= 0 < idt["gain"]
    assert "'Cautious': 1.0" in capsys.readouterr().out
    assert Path("cautious.png").read_bytes().startswith(b"\x89PNG")


def test_ctrl_c_stops_a_bot_that_spins():
    stopped = threading.Event()

    class Spin(Strategy):
        def report(self, seat):
            try:
                threading.Timer(0.05, _thread.interrupt_main).start()
                while not stopped.wait(0.001):
                    pass
            finally:
                stopped.set()

    with pytest.raises(KeyboardInterrupt):
        tournament(Spin, "idt", markets=1)
    assert stopped.wait(PATIENCE)
