"""What an outcome is measured against: VCG from true values, with no auction involved."""

from dataclasses import dataclass

from doubletrack.auction.outcome import Outcome
from doubletrack.items import Prices, dot
from doubletrack.markets.market import Market, check_market
from doubletrack.solvers.welfare import vcg


@dataclass(frozen=True)
class Benchmark:
    welfare: int
    allocation: dict[str, dict[str, int]]
    vcg_payments: dict[str, int]
    vcg_payoffs: dict[str, int]

    def beside(self, outcome: Outcome, market: Market) -> "Benchmark":
        """The benchmark with its ties broken the outcome's way, so that payments compare.

        Several allocations can be efficient. They share the payoffs, but not the payments.
        """
        if outcome.welfare != self.welfare:
            return self
        return for_allocation(market, self.welfare, outcome.allocation, self.vcg_payoffs)

    def efficiency(self, welfare: int) -> float:
        return welfare / self.welfare if self.welfare else 1.0


def benchmark(market: Market, outcome: Outcome | None = None) -> Benchmark:
    """The best welfare and the VCG payments. Give the `outcome` to break ties as it did."""
    check_market(market)
    names = market.bidders
    welfare, bundles, payoffs = vcg([market.values_of(name) for name in names], market.seller)
    allocation = dict(zip(names, map(market.items.counts, bundles), strict=True))
    found = for_allocation(market, welfare, allocation, dict(zip(names, payoffs, strict=True)))
    return found.beside(outcome, market) if outcome else found


def for_allocation(
    market: Market, welfare: int, allocation: dict[str, dict[str, int]], payoffs: dict[str, int]
) -> Benchmark:
    payments = {
        name: market.values[name].value(market.items.bundle(counts)) - payoffs[name]
        for name, counts in allocation.items()
    }
    return Benchmark(welfare, allocation, payments, payoffs)


def lyapunov(market: Market, prices: Prices) -> int:
    """L(p) = p·s + Σ V_j(p), with the seller (Sun and Yang, 3.2). Its minimum is the welfare."""
    everyone = (*market.values.values(), market.seller)
    return dot(prices, market.items.supply) + sum(values.surplus(prices) for values in everyone)
