"""Small markets: try every move, and every way to hand out the supply. Exact for any bids."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import combinations
from operator import sub

import numpy as np
from numpy.typing import NDArray

from doubletrack import deadline
from doubletrack.bids.bid import Bid, ListBid
from doubletrack.items import Bundle, Move


class _Moves:
    """Every move with the given signs: fewest items first, then earliest items first."""

    def __init__(self, signs: Move, supply: Bundle) -> None:
        everything = range(len(signs))
        self.moves = [
            tuple(signs[item] * (item in chosen) for item in everything)
            for size in range(len(signs) + 1)
            for chosen in combinations(everything, size)
        ]
        self.matrix = np.array(self.moves, dtype=np.int64)
        self.supply_term = -(self.matrix @ supply)
        self.leasts = lru_cache(maxsize=2048)(self._leasts)

    def _leasts(self, bid: Bid) -> NDArray[np.int64]:
        leasts: NDArray[np.int64] = (np.array(listed(bid)) @ self.matrix.T).min(axis=0)
        return leasts


_moves = lru_cache(maxsize=16)(_Moves)


def listed(bid: Bid) -> tuple[Bundle, ...]:
    assert isinstance(bid, ListBid), "bids in a small market are plain lists"
    return bid.bundles


def best_move(
    bids: Sequence[Bid], signs: Move, supply: Bundle, within: Collection[int] | None
) -> tuple[int, Move]:
    table = _moves(signs, supply)
    gains = sum(map(table.leasts, bids), table.supply_term)
    if within is not None:
        outside = [item for item in range(len(signs)) if item not in within]
        gains = np.where(table.matrix[:, outside].any(axis=1), 0, gains)
    best = gains.argmax()
    return gains.item(best), table.moves[best]


def allocate(bids: Sequence[Bid], supply: Bundle) -> list[Bundle] | None:
    """One bundle from each bid, adding up to the supply. The last bid gets as little as it can."""
    # Depth first from the last bid, never trying the same remainder twice at one depth.
    options = [sorted(listed(bids[-1]), key=sum), *map(listed, bids[:-1])]
    tried: set[tuple[int, Bundle]] = set()
    stack = [(supply, iter(options[0]))]
    chosen: list[Bundle] = []
    while stack:
        deadline.check()
        left, untried = stack[-1]
        if len(stack) == len(options):
            if left in bids[len(stack) - 2]:
                kept, *shares = (*chosen, left)
                return [*shares, kept]
            untried = iter(())
        for bundle in untried:
            rest = tuple(map(sub, left, bundle))
            if min(rest) >= 0 and (len(stack), rest) not in tried:
                tried.add((len(stack), rest))
                chosen.append(bundle)
                stack.append((rest, iter(options[len(stack)])))
                break
        else:
            stack.pop()
            del chosen[-1:]
    return None
