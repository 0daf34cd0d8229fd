"""From where the clocks stand to who gets what, and at what payment."""

from collections.abc import Mapping
from typing import NamedTuple

from doubletrack.auction.clock import Clock
from doubletrack.auction.clock_state import MAIN, market_without
from doubletrack.auction.outcome import Result
from doubletrack.auction.payments import Endings
from doubletrack.auction.rules import Terms
from doubletrack.items import dot
from doubletrack.solvers.welfare import best_feasible
from doubletrack.valuations import Valuation

Clocks = Mapping[str, Clock]
"""By market. A side market that is missing is just like the main one."""


class Rebate(NamedTuple):
    """Sun and Yang's (4.11), rearranged: payment = clock price of the bundle − rebate, where

    rebate_i = (p − p⁻ⁱ)·s − Σ over j ≠ i of (A_j − A_j⁻ⁱ)
    """

    price_gap: int
    rivals_loss: int

    @property
    def amount(self) -> int:
        return self.price_gap - self.rivals_loss


def rebate_of(bidder: str, terms: Terms, clocks: Clocks) -> Rebate:
    """As it stands now. Under clinching, it is what early units have saved."""
    main, other = clocks.get(MAIN), clocks.get(market_without(bidder))
    if main and other:
        supply, own = terms.items.supply, main.losses[main.bidders.index(bidder)]
        return Rebate(
            dot(main.prices, supply) - dot(other.prices, supply),
            sum(main.losses) - own - sum(other.losses),
        )
    if main and (holding := main.referee.holding(bidder, main.prices)):
        return Rebate(sum((main.prices[0] - at) * units for at, units in holding.clinched), 0)
    return Rebate(0, 0)


def sealed_result(terms: Terms, sheets: Mapping[str, Valuation]) -> Result:
    return _cleared(terms, terms.mechanism.opening(terms, sheets), rounds=1, price_steps=0)


def clock_result(terms: Terms, clocks: Clocks, rounds: int) -> Result | None:
    """None while the auction goes on. One market's failure ends them all."""
    running = False
    for clock in clocks.values():
        running |= clock.running
        if clock.failure:
            place = "the main market" if clock.name == MAIN else f"the market {clock.name}"
            return _stalled(terms, clocks, rounds, f"in {place}, {clock.failure}")
    if running:
        return None
    endings = {clock.without: clock.ending() for clock in clocks.values()}
    main = endings[None]
    return _cleared(terms, lambda name: endings.get(name, main), rounds, clocks[MAIN].price_steps)


def _cleared(terms: Terms, ending: Endings, rounds: int, price_steps: int) -> Result:
    main, charge = ending(None), terms.mechanism.payments.charge
    bundles = {bidder: main.bundles[bidder] for bidder in terms.bidders}
    charges = {bidder: charge(bidder, ending, terms.items) for bidder in terms.bidders}
    payments = {bidder: each.payment for bidder, each in charges.items()}
    bills = {bidder: each.bill for bidder, each in charges.items() if each.bill is not None}
    return Result(
        "cleared", None, rounds, price_steps, main.prices, bundles, payments, bills or None
    )


def _stalled(terms: Terms, clocks: Clocks, rounds: int, reason: str) -> Result:
    main = clocks[MAIN]
    so_far = reason, rounds, main.price_steps, main.prices
    if terms.rules.on_stall == "void":
        nothing = dict.fromkeys(terms.bidders, terms.items.nothing)
        return Result("void", *so_far, nothing, dict.fromkeys(nothing, terms.rules.penalty))
    shares = main.allocation or best_feasible(main.demand.bids[:-1], terms.seller, main.prices)
    bundles, payments = {}, {}
    for bidder in terms.bidders:
        bundles[bidder] = shares[main.bidders.index(bidder)]
        cost = dot(main.prices, bundles[bidder])
        # An unfinished rebate means little, so it can lower a bill to zero and do no more.
        payments[bidder] = max(0, min(cost - rebate_of(bidder, terms, clocks).amount, cost))
    return Result("settled", *so_far, bundles, payments)
