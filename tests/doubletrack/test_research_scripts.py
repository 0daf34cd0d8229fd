"""The research functions as a script or a notebook meets them."""

import _thread
import runpy
import threading
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

from doubletrack import Strategy, tournament
from tests.support.live import PATIENCE

ROOT = Path(__file__).parents[2]


def test_a_class_that_is_in_no_module_reaches_another_process():
    """As in a notebook."""

    class Half(Strategy):
        def report(self, seat):
            return seat.values.scaled(0.5)

    options = {"rivals": Half, "markets": 2, "bidders": 2}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        there = tournament(Half(), "idt", executor=pool, **options).runs
    assert there == tournament({"Half": "shade:0.5"}, "idt", **options).runs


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
