"""The speed baseline: SPDT the obvious way, with one numpy enumeration a market and round."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.int64]
BUNDLES: Array = np.array(list(product((0, 1), repeat=4)))
MOVES: Array = np.array(sorted(BUNDLES.tolist(), key=sum)) * np.array([1, 1, -1, -1])


def _idt(values: list[Array], prices: Array) -> tuple[Array, Array, list[Array]]:
    losses = np.zeros(len(values), np.int64)
    phases = [MOVES, -MOVES]
    while phases:
        bids = []
        for table in values:
            profit = table - BUNDLES @ prices
            bids.append(BUNDLES[profit == profit.max()])
        leasts = np.array([(bid @ phases[0].T).min(axis=0) for bid in bids])
        if choice := (leasts.sum(axis=0) - phases[0].sum(axis=1)).argmax():
            prices, losses = prices + phases[0][choice], losses + leasts[:, choice]
        else:
            phases.pop(0)
    return prices, losses, bids


def payoffs(values: list[Array], start: Array) -> list[int]:
    """Each table has a value for each of `BUNDLES`. The last is the seller's."""
    prices, losses, bids = _idt(values, start)
    won = next(choice for choice in product(*bids) if (np.sum(choice, axis=0) == 1).all())
    found = []
    for i in range(len(values) - 1):
        other_prices, other_losses, _ = _idt(values[:i] + values[i + 1 :], start)
        rebate = prices.sum() - other_prices.sum() - losses.sum() + losses[i] + other_losses.sum()
        found.append(int(values[i][won[i] @ (8, 4, 2, 1)] - prices @ won[i] + rebate))
    return found
