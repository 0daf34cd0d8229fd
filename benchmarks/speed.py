"""The mechanisms' speed against their baselines. CPU time; each answer is checked too."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import eye_array, kron, vstack

from benchmarks import plain_spdt
from doubletrack import Bid, Market, Strategy, View, benchmark, generate, run

T = TypeVar("T")
SEEDS = range(5)
FLOW: dict[str, Any] = {"kind": "additive", "max_supply": 5, "max_cap": 3, "max_value": 1_000}


def timed(work: Callable[[], T]) -> tuple[float, T]:
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


class OwnBid(Strategy):
    """Sincere, so that the baseline checks it, but the auction cannot know that."""

    def bid(self, view: View) -> Bid:
        return view.values.demand(view.prices)


def small_spdt(seed: int, **bots: Strategy) -> tuple[float, float]:
    markets = [generate(100 * seed + n) for n in range(100)]
    tables = [
        [np.array(list(map(v.value, m.items.bundles()))) for v in (*m.values.values(), m.seller)]
        for m in markets
    ]
    start = np.array([0, 0, 101, 101])
    theirs, expected = timed(lambda: [plain_spdt.payoffs(each, start) for each in tables])
    ours, outcomes = timed(lambda: [run(market, "spdt", bots) for market in markets])
    assert [list(outcome.payoffs.values()) for outcome in outcomes] == expected
    return ours / 100, theirs / 100


def welfare_lp(market: Market) -> Callable[[], Any]:
    """The transport problem, built in advance so that only the solve is timed."""
    specs = [values.spec for values in market.values.values()]
    worth = np.array([[spec.values[name] for name in market.items.names] for spec in specs])
    bidders, items = worth.shape
    rows = vstack(
        [
            kron(eye_array(bidders), np.ones((1, items))),
            kron(np.ones((1, bidders)), eye_array(items)),
        ]
    )
    bounds = np.array([spec.cap for spec in specs] + list(market.items.supply))
    return partial(linprog, -worth.ravel(), A_ub=rows.tocsr(), b_ub=bounds, method="highs")


def large_flow(seed: int) -> tuple[float, float]:
    market = generate(seed, items=100, bidders=200, **FLOW)
    theirs, solved = timed(welfare_lp(market))
    ours, outcome = timed(lambda: run(market, "flow"))
    assert outcome.welfare == round(-solved.fun)
    return ours, theirs


def large_spdt(seed: int) -> tuple[float, float]:
    market = generate(seed, items=40, bidders=20)
    theirs, best = timed(lambda: benchmark(market))
    ours, outcome = timed(lambda: run(market))
    assert outcome.payoffs == best.vcg_payoffs
    return ours, theirs


def crowded_spdt(seed: int) -> tuple[float, float]:
    # A market each, so that neither finds the other's work in a cache.
    first, second = (generate(seed, bidders=500) for _ in range(2))
    theirs, sealed = timed(lambda: run(first, "vcg"))
    ours, outcome = timed(lambda: run(second))
    assert outcome.payoffs == sealed.payoffs
    return ours, theirs


def millions(seed: int) -> tuple[float, float]:
    def seconds(top: int) -> float:
        markets = [generate(100 * seed + n, max_value=top) for n in range(100)]
        return timed(lambda: [run(market) for market in markets])[0] / 100

    return seconds(3_000_000), seconds(300)


def main() -> None:
    benchmark(generate(0))  # Imports scipy, so that no baseline pays for that.
    for title, measure in (
        (
            "SPDT 4 x 4, one bot with its own bid, against plain numpy (target: at most 0.5)",
            partial(small_spdt, A=OwnBid()),
        ),
        ("SPDT 4 x 4 in long steps against plain numpy (target: at most 0.1)", small_spdt),
        ("SPDT, 500 bidders x 4 items, against sealed vcg (target: at most 10)", crowded_spdt),
        ("SPDT 40 x 20 against VCG by HiGHS (target: at most 5)", large_spdt),
        ("flow 100 x 200 against one LP (target: at most 4)", large_flow),
        ("SPDT 4 x 4, values to 3,000,000 against 300", millions),
    ):
        pairs = [measure(seed) for seed in SEEDS]
        ratios = [ours / theirs for ours, theirs in pairs]
        ours, theirs = (1_000 * statistics.median(each) for each in zip(*pairs, strict=True))
        print(
            f"{title}\n  {ours:.1f} ms against {theirs:.1f} ms: median ratio "
            f"{statistics.median(ratios):.3g}, from {min(ratios):.3g} to {max(ratios):.3g}"
        )


if __name__ == "__main__":
    main()
