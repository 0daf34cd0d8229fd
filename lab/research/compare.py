"""Every mechanism on one market, with sincere bidders."""

from collections.abc import Sequence
from typing import NamedTuple

from doubletrack import Market, benchmark
from doubletrack.auction.mechanisms import MECHANISMS, mechanism
from doubletrack.auction.rules import Rules
from doubletrack.audit.conditions import warnings_for
from doubletrack.simulate import Simulation


class Comparison(NamedTuple):
    mechanism: str
    status: str
    moves: int
    prices: dict[str, int] | None
    revenue: int
    efficiency: float
    vcg_distance: int
    """Σ over bidders of |payoff − VCG payoff|, which does not depend on how ties are broken."""
    outside_theory: bool


def compare(market: Market, more: Sequence[str] = ()) -> list[Comparison]:
    """The built-in mechanisms that suit the market, and `more`, whether or not they do."""
    best, rows = benchmark(market), []
    for name in dict.fromkeys([*MECHANISMS, *more]):
        outside = bool(warnings_for(market, name, unchecked=False))
        # Outside GSC each move is an integer program, too slow to try on a large market unasked.
        suits = not mechanism(name).misfit(market.items) and (market.items.small or not outside)
        if suits or name in more:
            outcome = Simulation(market, Rules(mechanism=name), {}).finish()
            distance = sum(abs((outcome.payoffs[n] or 0) - p) for n, p in best.vcg_payoffs.items())
            revenue, efficiency = (
                sum(outcome.payments.values()),
                best.efficiency(outcome.welfare or 0),
            )
            rows.append(
                Comparison(
                    name,
                    outcome.status,
                    outcome.price_steps,
                    outcome.prices,
                    revenue,
                    efficiency,
                    distance,
                    outside,
                )
            )
    return rows
