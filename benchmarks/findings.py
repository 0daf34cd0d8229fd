"""Prints the tables of docs/findings.md: all, or those named, such as `populations`."""

import json
import subprocess
import sys
import tempfile
from typing import Any

from lab.hosting.local import COMMAND

SIZES = "--markets 200 --max-supply 2 --max-cap 2 --max-value 40"
ALONE = "shade inflate reduce-demand hide-complements repent tremble random drop-ties drop-out"
ALONE += " zigzag stall force-negative adapt"
TOGETHER = "ring colluding-losers shills"
MEDDLERS = "spite zigzag ring cartel cartel:tactic=zigzag cartel:tactic=nothing cartel:B,nothing"
POPULATIONS = {
    "sincere shade:0.9 shade:0.7 reduce-demand": "clock idt spdt spdt+guard",
    "sincere ring": "spdt spdt+guard",
    "sincere cartel:tactic=nothing": "spdt spdt+guard",
    "sincere spite": "spdt spdt+guard",
}


def result(command: str, options: str) -> Any:
    print(f"doubletrack {command} {options} {SIZES}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        words = [*COMMAND, command, *f"{options} {SIZES}".split(), "--out", folder, "--json"]
        return json.loads(subprocess.check_output(words))


def mean(row: dict[str, Any], measure: str) -> str:
    return f"{row[measure]:+z.1f} ±{row[f'{measure}_ci']:.1f}"


def gains(options: str, mechanisms: str) -> None:
    """A row for each strategy, with its gain under each mechanism."""
    rows = result("tournament", f"{options} --mechanism {mechanisms}")
    width = len(mechanisms.split())
    for start in range(0, len(rows), width):
        cells = [f"{mean(row, 'gain')} ({row['gained']})" for row in rows[start : start + width]]
        print("", f"`{rows[start]['strategy']}`", *cells, "", sep=" | ")


def alone() -> None:
    gains(f"--strategy {ALONE} {TOGETHER}", "spdt spdt+guard vcg idt")
    one_track = "--strategy shade reduce-demand adapt --kind additive"
    gains(one_track, "flow+vcg flow dgs descend")


def defences() -> None:
    """The paper's rule, the audit and the guard, against each way of moving others' bills."""
    options = ["spdt", "spdt --audit refuse", "spdt+guard"]
    columns = [
        result("tournament", f"--strategy {MEDDLERS} --mechanism {each}") for each in options
    ]
    for rows in zip(*columns, strict=True):
        measure = "harm" if rows[0]["strategy"] in ("spite", "zigzag") else "gain"
        cells = [f"{mean(row, measure)} ({row['revenue']:.0f}; {row['void']:.0%})" for row in rows]
        print("", f"`{rows[0]['strategy']}`", measure.title(), *cells, "", sep=" | ")


def between(row: dict[str, Any], key: str, places: int = 0, scale: int = 1) -> str:
    ends = ("", "_low", "_high")
    value, low, high = (f"{scale * row[key + end]:z.{places}f}" for end in ends)
    return value if low == value == high else f"{value} ({low} to {high})"


def populations() -> None:
    """A row for each equilibrium."""
    for strategies, mechanisms in POPULATIONS.items():
        for mechanism in mechanisms.split():
            found = result("equilibrium", f"--strategy {strategies} --mechanism {mechanism}")
            for number, row in enumerate(found["equilibria"], 1):
                shares = [each for each in found["shares"] if each["equilibrium"] == number]
                mix = ", ".join(
                    f"`{each['strategy']}` {between(each, 'share', 0, 100)}"
                    for each in shares
                    if each["share_high"]
                )
                cells = [f"{row['basin']:.0%}", f"{row['recurs']:.0%}", f"{row['regret_high']:.2f}"]
                cells += [between(row, "efficiency", 1, 100), between(row, "revenue")]
                print("", f"`{mechanism}`", mix, *cells, "", sep=" | ")


if __name__ == "__main__":
    tables = {each.__name__: each for each in (alone, defences, populations)}
    for name in sys.argv[1:] or tables:
        tables[name]()
