"""A tournament's speed-up on two cores, and its memory as the markets grow tenfold."""

import tempfile
from pathlib import Path

from benchmarks.processes import measured


def tournament(markets: int, workers: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        sizes = ("--markets", markets, "--workers", workers, "--out", Path(folder) / "results")
        return measured("tournament", "--strategy", "shade", "inflate", *sizes)


def main() -> None:
    (one, _), (two, _) = tournament(3_000, 1), tournament(3_000, 2)
    print(f"3,000 markets: {one:.1f} s on one core, {two:.1f} s on two: {one / two:.2f} times")
    (_, few), (_, many) = tournament(1_000, 2), tournament(10_000, 2)
    print(f"Peak of all processes: {few:.0f} MB for 1,000 markets, {many:.0f} MB for 10,000")


if __name__ == "__main__":
    main()
