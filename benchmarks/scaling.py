"""How time and memory grow with ten times the items, the bidders or the values."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from benchmarks.speed import FLOW, timed
from doubletrack import generate, run

BASES: dict[str, dict[str, Any]] = {
    "flow": FLOW | {"items": 100, "bidders": 200},
    "spdt": {"kind": "kits", "items": 40, "bidders": 20, "max_value": 100},
}


def measure(mechanism: str, options: dict[str, Any]) -> tuple[float, float]:
    market = generate(0, **options)
    seconds, outcome = timed(lambda: run(market, mechanism))
    assert outcome.status == "cleared"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    print("| Mechanism | Market | Seconds | × base | Peak MB |\n|---|---|---|---|---|")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh:
        for mechanism, base in BASES.items():
            first = 0.0
            tenfold = [{key: 10 * base[key]} for key in ("items", "bidders", "max_value")]
            for change in ({}, *tenfold, {"max_value": 1_000_000}):
                options = base | change
                seconds, peak = fresh.submit(measure, mechanism, options).result()
                first = first or seconds
                size = "{items} items, {bidders} bidders, values to {max_value:,}".format(**options)
                figures = f"{seconds:.1f} | {seconds / first:.1f} | {peak:.0f}"
                print(f"| `{mechanism}` | {size} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
