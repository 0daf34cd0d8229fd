"""The benchmark of an efficient outcome in a very small market, with no linear program."""

import math
from functools import lru_cache
from itertools import accumulate, product
from operator import add

from doubletrack.auction.outcome import Outcome
from doubletrack.audit.benchmark import Benchmark, for_allocation
from doubletrack.items import Bundle, all_bundles
from doubletrack.markets.market import Market

_MOST_WORK = 5_000  # splits times bidders: about a millisecond


def tabulated_benchmark(market: Market, outcome: Outcome) -> Benchmark | None:
    """What `benchmark(market, outcome)` gives, or None where that is needed.

    The most that two coalitions can make of a bundle x is a max-plus convolution:

        W_{S+T}(x) = max over y ≤ x of W_S(y) + W_T(x − y)

    That gives the greatest welfare R, and each payoff R − R₋ᵢ. VCG payments also depend on the
    allocation, so the outcome must be efficient: otherwise the solver has to break the ties.
    """
    supply, names = market.items.supply, market.bidders
    splits = math.prod(math.comb(units + 2, 2) for units in supply)
    if outcome.welfare is None or splits * len(names) > _MOST_WORK:
        return None

    def together(one: list[int], other: list[int]) -> list[int]:
        return [max([one[y] + other[x - y] for y in ys]) for x, ys in enumerate(_within(supply))]

    parties = [market.seller, *(market.values[name] for name in names)]
    seller, *bidders = (each.all_values for each in parties)
    # For each bidder: the seller and the bidders before them, and the bidders after them.
    *before, everyone = accumulate(bidders, together, initial=seller)
    if everyone[-1] != outcome.welfare:
        return None
    after = [*accumulate(bidders[:0:-1], together, initial=[0] * len(seller))][::-1]
    payoffs = {
        name: outcome.welfare - max(map(add, earlier, reversed(later)))
        for name, earlier, later in zip(names, before, after, strict=True)
    }
    return for_allocation(market, outcome.welfare, outcome.allocation, payoffs)


@lru_cache(maxsize=16)
def _within(supply: Bundle) -> list[list[int]]:
    """For each bundle x, the bundles y ≤ x. They are numbered so that x − y is the difference."""
    numbers = {bundle: number for number, bundle in enumerate(all_bundles(supply))}
    return [[numbers[y] for y in product(*(range(n + 1) for n in x))] for x in numbers]
