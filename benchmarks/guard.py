"""The paper's rule, the audit and the guard side by side, when bidders behave as people do."""

import statistics
from collections.abc import Callable
from functools import partial

from benchmarks.speed import timed
from doubletrack import Market, Strategy, View, benchmark, generate, run
from doubletrack.auction.rules import Rules
from doubletrack.bids.checks import BidLike
from doubletrack.bots.catalogue import maker
from doubletrack.simulate import Simulation

MARKETS = 200
DEFENCES = {
    "paper": ("spdt", "off"),
    "audit": ("spdt", "refuse"),
    "guard": ("spdt+guard", "off"),
}


class AnyOneTie(Strategy):
    def bid(self, view: View) -> BidLike:
        best = view.values.demand(view.prices)
        return [view.rng.choice([each for each in view.items.bundles() if each in best])]


CASES: dict[str, tuple[int, Callable[[], Strategy]]] = {
    "One leaves out ties (`drop-ties`)": (1, maker("drop-ties")),
    "All do": (4, maker("drop-ties")),
    "All name one best bundle at random": (4, AnyOneTie),
    "One slips in 5% of rounds (`tremble`)": (1, maker("tremble")),
    "One plays `spite`": (1, maker("spite")),
    "One plays `zigzag`": (1, maker("zigzag")),
    "One plays `stall`": (1, maker("stall")),
}


def row(deviants: int, new: Callable[[], Strategy], mechanism: str, audit: str) -> list[str]:
    void = losses = negative = 0
    efficiency, distance = [], []
    for seed in range(MARKETS):
        market = generate(seed, max_value=40)
        best, bots = benchmark(market), {name: new() for name in market.bidders[:deviants]}
        outcome = run(market, mechanism, bots, audit=audit, seed=seed)
        payoffs = {name: payoff or 0 for name, payoff in outcome.payoffs.items()}
        void += outcome.status == "void"
        losses += any(payoffs[name] < 0 for name in market.bidders[deviants:])
        negative += min(outcome.payments.values()) < 0
        efficiency.append(100 * best.efficiency(outcome.welfare or 0))
        distance += [abs(payoffs[name] - vcg) for name, vcg in best.vcg_payoffs.items()]
    shares = [f"{100 * count / MARKETS:.0f}" for count in (void, losses, negative)]
    return [*shares, f"{statistics.fmean(efficiency):.1f}", f"{statistics.fmean(distance):.1f}"]


def in_long_steps(markets: list[Market], mechanism: str) -> None:
    for market in markets:
        run(market, mechanism)


def round_by_round(markets: list[Market], mechanism: str) -> None:
    for market in markets:
        list(Simulation(market, Rules(mechanism=mechanism), {}).rounds())


def cost(play: Callable[[list[Market], str], None], count: int, **sizes: int) -> str:
    """Sincere play. Each run has fresh markets, and the two take turns at going first."""
    ratios = []
    for turn in range(9):
        seconds = {}
        for mechanism in ("spdt", "spdt+guard")[:: (-1) ** turn]:
            markets = [generate(100 * turn + n, **sizes) for n in range(count)]
            seconds[mechanism] = timed(partial(play, markets, mechanism))[0]
        ratios.append(seconds["spdt+guard"] / seconds["spdt"])
    return f"median {statistics.median(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}"


def main() -> None:
    print("CPU of spdt+guard over spdt (target: at most 1.2)")
    print("  4 x 4 in long steps:", cost(in_long_steps, 100))
    print("  4 x 4 round by round:", cost(round_by_round, 40))
    print("  40 x 20 in long steps:", cost(in_long_steps, 1, items=40, bidders=20))
    print(f"\nIn each cell: {' / '.join(DEFENCES)}")
    for title, case in CASES.items():
        rows = [row(*case, *defence) for defence in DEFENCES.values()]
        print("", title, *map(" / ".join, zip(*rows, strict=True)), "", sep=" | ")


if __name__ == "__main__":
    main()
