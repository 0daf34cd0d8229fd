"""What a resumed tournament does with runs that failed, and with an old folder."""

import csv
import json
from pathlib import Path

import pytest

from doubletrack.research import standings
from doubletrack.research.trials import HUNG, SKIPPED

BOT = """
import os
from doubletrack import Strategy

class Half(Strategy):
    def report(self, seat):
        assert not os.path.exists("broken")
        return seat.values.scaled(0.5)
"""
NAME = "bot.py:Half"
# What a thread sees of a file that another is still running.
NO_CLASS = f"strategy '{NAME}': name a class in the file, as in my_bot.py:MyBot; it has no subclass"
NO_GLOBAL = "Half in seat A, round 1: NameError: name 'TABLE' is not defined"


@pytest.fixture
def play(cli):
    Path("bot.py").write_text(BOT)

    def call(out, markets=8, workers=1):
        words = ["--strategy", NAME, "shade", "--max-value", 10, "--json", "--out", out]
        return cli("tournament", *words, "--markets", markets, "--workers", workers)

    return call


def rows(folder):
    with Path(folder, "runs.csv").open(newline="") as file:
        return list(csv.reader(file))


def change(folder, changes):
    """By market, strategy and mechanism: an error, or else a gain."""
    changed = rows(folder)
    for row in changed[1:]:
        if new := changes.get((int(row[0]), row[1], row[2])):
            row[3:] = [0, 0, 0.0, 0, 0, 0, new] if isinstance(new, str) else [new, *row[4:]]
    with Path(folder, "runs.csv").open("w", newline="") as file:
        csv.writer(file).writerows(changed)


@pytest.mark.parametrize("workers", [1, 2])
def test_failed_runs_are_played_again_and_no_others(play, workers):
    play("clean")
    play("mixed", markets=7)
    for folder in ("clean", "mixed"):
        change(folder, {(0, NAME, "idt"): 1234, (1, "shade", "idt"): 4321})
    change("mixed", {(n, NAME, "spdt"): NO_CLASS for n in range(6)} | {(6, NAME, "idt"): NO_GLOBAL})
    assert play("mixed", workers=workers) == play("clean")
    assert Path("mixed/runs.csv").read_bytes() == Path("clean/runs.csv").read_bytes()


def test_a_run_that_fails_again_is_kept_once_with_its_new_error(play):
    Path("broken").touch()
    first, saved = play("t"), rows("t")
    change("t", {(0, NAME, "spdt"): NO_CLASS})
    assert (play("t"), rows("t")) == (first, saved)
    assert "failed in 8 runs" in first[2]


def test_a_hang_is_not_repeated_and_runs_beyond_the_markets_asked_for_are_left(play):
    play("t")
    hang = {(7, NAME, "spdt"): f"{HUNG}no answer", (7, NAME, "idt"): SKIPPED}
    change("t", hang)
    expected = rows("t")
    change("t", {(2, NAME, "idt"): NO_CLASS, (6, NAME, "idt"): NO_CLASS})
    play("t", markets=4)
    assert (len(rows("t")), [row[0] for row in rows("t") if row[-1] == NO_CLASS]) == (33, ["6"])
    play("t")
    assert rows("t") == expected


def test_an_interruption_keeps_what_was_played_again_and_all_the_rest(play, monkeypatch):
    play("t")
    whole, real = rows("t"), standings.play_markets
    change("t", {(n, NAME, "idt"): NO_CLASS for n in range(8)})

    def interrupted(contest, numbers, hung):
        if 7 in numbers:
            raise KeyboardInterrupt
        return real(contest, numbers, hung)

    monkeypatch.setattr(standings, "play_markets", interrupted)
    assert play("t")[0] == 130
    assert [a[0] for a, b in zip(rows("t"), whole, strict=True) if a != b] == ["5", "6", "7"]


FIRST_RELEASE = """\
market,strategy,mechanism,gain,harm,efficiency,revenue,moves,void,error
0,shade,spdt,-1,-3,0.923077,9,9,0,
0,ring,spdt,16,0,1.0,-4,10,0,
0,shills,spdt,1,-1,1.0,10,9,0,
0,shade,idt,-1,-2,0.923077,10,9,0,
0,ring,idt,-1,-2,0.846154,9,10,0,
0,shills,idt,-4,0,1.0,16,9,0,
"""


def test_a_folder_of_the_first_release_is_found_and_resumes(cli):
    draw = {"bidders": 4, "items": 4, "kind": "kits", "max_value": 12, "max_supply": 1}
    settings = {
        "strategies": {"shade": None, "ring": None, "shills": None},
        "draw": draw | {"max_cap": 1, "max_reserve": 0},
        "mechanisms": ["spdt", "idt"],
        "seed": 0,
        "audit": "off",
    }
    (old := Path("tournament-0123abcd")).mkdir()
    (old / "settings.json").write_text(json.dumps(settings, indent=1))
    (old / "runs.csv").write_text(FIRST_RELEASE, newline="\r\n")
    words = "--strategy shade ring shills --max-value 12 --markets 2 --workers 1 --json"
    assert cli("tournament", *words.split()) == cli("tournament", *words.split(), "--out", "new")
    assert rows(old) == rows("new")
