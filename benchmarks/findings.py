"""Prints the tables of docs/findings.md from tournaments that it runs."""

import json
import subprocess
import tempfile
from typing import Any

from lab.local import COMMAND

MARKETS = "--markets 200 --kind kits --max-supply 2 --max-cap 2 --max-value 40 --seed 0"
ALONE = "shade inflate reduce-demand hide-complements repent tremble random drop-ties drop-out"
ALONE += " stall force-negative adapt"
TOGETHER = "ring colluding-losers shills"


def tournament(options: str) -> list[dict[str, Any]]:
    print(f"\ndoubletrack tournament {options} {MARKETS}\n")
    with tempfile.TemporaryDirectory() as folder:
        words = [*COMMAND, "tournament", *f"{options} {MARKETS}".split(), "--out", folder, "--json"]
        rows: list[dict[str, Any]] = json.loads(subprocess.check_output(words))
    return rows


def mean(row: dict[str, Any], measure: str) -> str:
    return f"{row[measure]:+z.1f} ±{row[f'{measure}_ci']:.1f}"


def main() -> None:
    rows = tournament(f"--strategy {ALONE} {TOGETHER} --mechanism spdt vcg idt dda")
    for start in range(0, len(rows), 4):
        cells = [f"{mean(row, 'gain')} ({row['gained']})" for row in rows[start : start + 4]]
        spdt = rows[start]
        print(
            f"| `{spdt['strategy']}` | {' | '.join(cells)} | {mean(spdt, 'harm')} | {spdt['void']:.0%} |"
        )
    for audit in ("off", "refuse"):
        for row in tournament(f"--strategy spite favour ring --mechanism spdt --audit {audit}"):
            print(
                f"| `{row['strategy']}` | {mean(row, 'gain')} | {mean(row, 'harm')} | {row['void']:.0%} |"
            )


if __name__ == "__main__":
    main()
