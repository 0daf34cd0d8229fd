"""Demand in a small market, read off a list of every bundle's value."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from operator import sub
from typing import Any

import numpy as np
from numpy.typing import NDArray

from doubletrack.bids.bid import ListBid
from doubletrack.items import Bundle, Move, Prices, all_bundles

Array = NDArray[np.int64]


class _Bundles:
    """Every bundle of a supply, in the order of `all_bundles`."""

    def __init__(self, supply: Bundle) -> None:
        self._bundles = all_bundles(supply)
        self.matrix = np.array(self._bundles, np.int64)
        self.costs = lru_cache(maxsize=256)(self._costs)
        self.slopes = lru_cache(maxsize=256)(self._slopes)
        self.bid = lru_cache(maxsize=4096)(self._bid)

    def _costs(self, prices: Prices) -> Any:
        return self.matrix.dot(prices).tolist()

    def _slopes(self, move: Move) -> Array:
        return self.matrix @ np.array(move, np.int64)

    def _bid(self, marks: bytes) -> ListBid:
        return ListBid(tuple(compress(self._bundles, marks)))


_bundles = lru_cache(maxsize=16)(_Bundles)


def listed_peak(values: Sequence[int], supply: Bundle, prices: Prices) -> tuple[int, ListBid]:
    """V(p) and D(p) for one bidder. For so few numbers, lists are quicker than arrays."""
    bundles = _bundles(supply)
    profits = list(map(sub, values, bundles.costs(prices)))
    top = max(profits)
    return top, bundles.bid(bytes([profit == top for profit in profits]))


class Stack:
    """Several bidders' lists, end to end, so that all are answered at once.

    The arrays are flat because, at these sizes, broadcasting takes longer than the arithmetic.
    """

    def __init__(self, lists: Sequence[Sequence[int]], supply: Bundle) -> None:
        self._values = np.array(lists, np.int64).ravel()
        self._bundles = _bundles(supply)
        self._width = width = len(lists[0])
        self._starts = np.arange(0, self._values.size, width)
        self._rows = [slice(start, start + width) for start in self._starts.tolist()]
        self._places = np.arange(self._values.size) % width
        self._last: tuple[Prices, Array] = (), self._values

    def _lags(self, prices: Prices) -> Array:
        """How much less each bundle earns than its bidder's best. A long step asks twice."""
        if prices != self._last[0]:
            profits = self._values - self._bundles.matrix.dot(prices).take(self._places)
            best = np.maximum.reduceat(profits, self._starts)
            self._last = prices, best.repeat(self._width) - profits
        return self._last[1]

    def demands(self, prices: Prices) -> list[ListBid]:
        marks, bid = np.logical_not(self._lags(prices)).tobytes(), self._bundles.bid
        return [bid(marks[row]) for row in self._rows]

    def steady(self, prices: Prices, move: Move, most: int) -> int:
        """As `Valuation.steady` for them all, given that the move breaks nobody's tie.

        A bundle y joins the bid x after ⌈(x's profit − y's) / (δ·x − δ·y)⌉ rounds, if δ·x > δ·y.
        """
        lags, slopes = self._lags(prices), self._bundles.slopes(move)
        own = slopes.take(lags.reshape(-1, self._width).argmin(1))
        growth = slopes.take(self._places) - own.repeat(self._width)
        nearing = growth < 0
        return min(most, -max((lags[nearing] // growth[nearing]).tolist(), default=-most))
