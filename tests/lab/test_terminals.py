"""The real command on a real terminal that has no colour, no Unicode or no room."""

import os
import pty
import select
import subprocess
import termios
import time

import pytest

from lab.hosting.local import COMMAND
from tests.support.live import PATIENCE

PLAY, WATCH = ("play", "tables-and-chairs"), ("run", "tables-and-chairs", "--watch")


def shown(arguments, awaited, size=(24, 80), **environment):
    """All that is written to the terminal until the awaited bytes are."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, size)
    inherited = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "LINES")}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    process = subprocess.Popen([*COMMAND, *arguments], env=inherited | environment, **streams)
    written, due = b"", time.monotonic() + PATIENCE
    try:
        while awaited not in written:
            assert time.monotonic() < due and process.poll() is None, written[-2000:]
            if select.select([ours], [], [], 0.1)[0]:
                written += os.read(ours, 65536)
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)
    return written


@pytest.mark.parametrize(("arguments", "awaited"), [(PLAY, b"1 for sale"), (WATCH, b"= VCG 0")])
@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "cp437"])
def test_no_colour_and_no_unicode_lose_nothing(arguments, awaited, encoding):
    written = shown(arguments, awaited, NO_COLOR="1", PYTHONIOENCODING=encoding)
    assert "\\u" not in written.decode(encoding, errors="ignore")


def test_a_small_window_is_told_so():
    assert b"? lists the keys" in shown(PLAY, b"keys.", size=(20, 60))


def test_printed_symbols_have_stand_ins_and_names_stay_apart(market_file):
    market = {
        "items": [{"name": "стол"}],
        "bidders": [{"name": n, "values": {"стол": 3}} for n in "AB"],
    }
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [*COMMAND, "play", market_file(market)],
        env=environment,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert rb"\u0441\u0442\u043e\u043b 0^" in done.stdout
    assert rb"\u2" not in done.stdout
