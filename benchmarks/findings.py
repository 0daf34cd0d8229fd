"""Prints the tables of docs/findings.md from tournaments that it runs."""

import json
import subprocess
import tempfile
from typing import Any

from lab.hosting.local import COMMAND

SIZES = "--markets 200 --max-supply 2 --max-cap 2 --max-value 40"
ALONE = "shade inflate reduce-demand hide-complements repent tremble random drop-ties drop-out"
ALONE += " zigzag stall force-negative adapt"
TOGETHER = "ring colluding-losers shills"
MEDDLERS = "spite zigzag ring cartel cartel:tactic=zigzag cartel:tactic=nothing cartel:B,nothing"


def tournament(options: str) -> list[dict[str, Any]]:
    print(f"\ndoubletrack tournament {options} {SIZES}\n")
    with tempfile.TemporaryDirectory() as folder:
        words = [*COMMAND, "tournament", *f"{options} {SIZES}".split(), "--out", folder, "--json"]
        rows: list[dict[str, Any]] = json.loads(subprocess.check_output(words))
    return rows


def mean(row: dict[str, Any], measure: str) -> str:
    return f"{row[measure]:+z.1f} ±{row[f'{measure}_ci']:.1f}"


def gains(options: str, mechanisms: str) -> None:
    """A row for each strategy, with its gain under each mechanism."""
    rows, width = tournament(f"{options} --mechanism {mechanisms}"), len(mechanisms.split())
    for start in range(0, len(rows), width):
        cells = [f"{mean(row, 'gain')} ({row['gained']})" for row in rows[start : start + width]]
        print("", f"`{rows[start]['strategy']}`", *cells, "", sep=" | ")


def main() -> None:
    gains(f"--strategy {ALONE} {TOGETHER}", "spdt spdt+guard vcg idt")
    one_track = "--strategy shade reduce-demand adapt --kind additive"
    gains(one_track, "flow+vcg flow dgs descend")
    defences()


def defences() -> None:
    """The paper's rule, the audit and the guard, against each way of moving others' bills."""
    options = ["spdt", "spdt --audit refuse", "spdt+guard"]
    columns = [tournament(f"--strategy {MEDDLERS} --mechanism {each}") for each in options]
    for rows in zip(*columns, strict=True):
        measure = "harm" if rows[0]["strategy"] in ("spite", "zigzag") else "gain"
        cells = [f"{mean(row, measure)} ({row['revenue']:.0f}; {row['void']:.0%})" for row in rows]
        print("", f"`{rows[0]['strategy']}`", measure.title(), *cells, "", sep=" | ")


if __name__ == "__main__":
    main()
