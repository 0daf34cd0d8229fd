"""Small markets: try every move, and every way to hand out the supply. Exact for any bids."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import combinations
from operator import attrgetter, sub

import numpy as np
from numpy.typing import NDArray

from doubletrack import deadline
from doubletrack.bids.bid import Bid, ListBid
from doubletrack.items import Bundle, Move, opposite

_LANE = np.dtype("<u4")
_ZERO = 2**31
"""What 0 is stored as while a number is packed or unpacked. No gain comes near it."""
_bundles = attrgetter("bundles")
"""`listed` without a call into Python, for the step of every round."""


class Gains:
    """The gain of every move with the given signs: fewest items first, then earliest first.

    A bid's terms for all the moves are packed into one long integer, 32 bits to a move. Adding
    those is five times as quick as adding such short arrays, and a sum can be looked up.
    """

    def __init__(self, signs: Move, supply: Bundle) -> None:
        everything = range(len(signs))
        self._moves = [
            tuple(signs[item] * (item in chosen) for item in everything)
            for size in range(len(signs) + 1)
            for chosen in combinations(everything, size)
        ]
        self._matrix = np.array(self._moves, dtype=np.int64)
        self._zeros = _packed(np.zeros(len(self._moves), np.int64))
        self._supply_term = _packed(-(self._matrix @ supply))
        self._known_terms = lru_cache(maxsize=2048)(self._terms)
        self._known_best = lru_cache(maxsize=2048)(self._best)

    def best_move(self, bids: Sequence[Bid], within: Collection[int] | None) -> tuple[int, Move]:
        gains = sum(map(self._known_terms, map(_bundles, bids)), self._supply_term)
        return self._known_best(gains, None if within is None else frozenset(within))

    def _terms(self, bundles: tuple[Bundle, ...]) -> int:
        return _packed((np.array(bundles) @ self._matrix.T).min(axis=0)) - self._zeros

    def _best(self, packed: int, within: frozenset[int] | None) -> tuple[int, Move]:
        lanes = packed.to_bytes(_LANE.itemsize * len(self._moves), "little")
        gains = np.frombuffer(lanes, _LANE).astype(np.int64) - _ZERO
        if within is not None:
            outside = [item for item in range(self._matrix.shape[1]) if item not in within]
            gains[self._matrix[:, outside].any(axis=1)] = 0
        best = gains.argmax()
        return gains.item(best), self._moves[best]


def _packed(numbers: NDArray[np.int64]) -> int:
    return int.from_bytes((numbers + _ZERO).astype(_LANE).tobytes(), "little")


@lru_cache(maxsize=16)
def gains_each_way(signs: Move, supply: Bundle) -> dict[int, Gains]:
    return {1: Gains(signs, supply), -1: Gains(opposite(signs), supply)}


def listed(bid: Bid) -> tuple[Bundle, ...]:
    assert isinstance(bid, ListBid), "bids in a small market are plain lists"
    return bid.bundles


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
