"""Efficient allocations and VCG payments from full information, with HiGHS."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from doubletrack.bids.bid import Bid
from doubletrack.items import Bundle, Prices
from doubletrack.solvers.exact import choose_from
from doubletrack.solvers.program import Program, combine
from doubletrack.valuations import Valuation


class Vcg(NamedTuple):
    welfare: int
    bundles: list[Bundle]
    payoffs: list[int]


def vcg(bidders: Sequence[Valuation], seller: Valuation) -> Vcg:
    """payoff_i = R − R₋ᵢ, with R the greatest welfare (Sun and Yang, Definition 2.4)."""
    welfare, bundles = efficient([*bidders, seller])
    payoffs = [
        welfare - efficient([*bidders[:i], *bidders[i + 1 :], seller])[0] if any(bundle) else 0
        for i, bundle in enumerate(bundles[:-1])
    ]
    return Vcg(welfare, bundles[:-1], payoffs)


def efficient(valuations: Sequence[Valuation]) -> tuple[int, list[Bundle]]:
    """The greatest total value, and bundles that reach it. Units of no use are left out."""
    supply = valuations[0].items.supply
    program = Program()
    blocks = [_Block(program, valuation) for valuation in valuations]
    for item, units in enumerate(supply):
        program.require(combine(*((1, block.uses[item]) for block in blocks)), high=units)
    solution = program.maximise(combine(*((1, block.value) for block in blocks)))
    assert solution is not None, "selling nothing is always possible"
    bundles = [
        tuple(sum(n * solution[variable] for variable, n in uses.items()) for uses in block.uses)
        for block in blocks
    ]
    # The total is taken from the bundles in exact integers, not from the solver's floats.
    return sum(v.value(bundle) for v, bundle in zip(valuations, bundles, strict=True)), bundles


def best_feasible(bids: Sequence[Bid], seller: Valuation, prices: Prices) -> list[Bundle]:
    """Each bidder gets a bundle from their bid or nothing, so that the seller does best.

    The seller counts revenue at `prices` plus her own value for what she keeps.
    """
    supply = seller.items.supply
    program = Program()
    kept = _Block(program, seller)
    shares = [choose_from(program, bid, supply, program.integer(0, 1)) for bid in bids]
    for item, units in enumerate(supply):
        program.require(kept.uses[item] | {share[item]: 1 for share in shares}, high=units)
    # The small extra breaks ties towards selling.
    extra = 1 / (sum(supply) + 1)
    revenue = {v: price + extra for share in shares for v, price in zip(share, prices, strict=True)}
    solution = program.maximise(revenue | kept.value)
    assert solution is not None, "selling nothing is always possible"
    return [tuple(solution[variable] for variable in share) for share in shares]


class _Block:
    """One valuation's variables: what they are worth, and how many units of each item they use."""

    def __init__(self, program: Program, valuation: Valuation) -> None:
        offers, limits = valuation.program()
        variables = [program.integer() for _ in offers]
        self.value: dict[int, float] = {}
        self.uses: list[dict[int, int]] = [{} for _ in valuation.items.supply]
        for variable, offer in zip(variables, offers, strict=True):
            self.value[variable] = offer.value
            for item, units in Counter(offer.units).items():
                self.uses[item][variable] = units
        for weights, bound in limits:
            program.require({variables[offer]: n for offer, n in weights.items()}, high=bound)
