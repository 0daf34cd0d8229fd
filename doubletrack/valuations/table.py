"""Demand in a small market, read off a table of every bundle's value."""

from functools import lru_cache
from operator import sub

from doubletrack.bids.bid import ListBid
from doubletrack.items import Bundle, Move, Prices, all_bundles


@lru_cache(maxsize=256)
def _costs(prices: Prices, supply: Bundle) -> list[int]:
    """prices·x for every bundle x, in the order of `all_bundles`."""
    costs = [0]
    for price, units in zip(prices[::-1], supply[::-1], strict=True):
        layer = costs
        for _ in range(units):
            layer = [cost + price for cost in layer]
            costs += layer
    return costs


@lru_cache(maxsize=4096)
def _bid(rows: tuple[int, ...], supply: Bundle) -> ListBid:
    bundles = all_bundles(supply)
    return ListBid(tuple(bundles[row] for row in rows))


class Table:
    def __init__(self, values: list[int], supply: Bundle) -> None:
        self._values = values
        self._supply = supply
        self._last: tuple[Prices, list[int], int] = ((), [], 0)

    def _profits(self, prices: Prices) -> tuple[list[int], int]:
        """Each bundle's, and the greatest. A long step asks twice in a row at the same prices."""
        last = self._last
        if last[0] != prices:
            profits = list(map(sub, self._values, _costs(prices, self._supply)))
            self._last = last = prices, profits, max(profits)
        return last[1:]

    def peak(self, prices: Prices) -> tuple[int, ListBid]:
        profits, top = self._profits(prices)
        rows = tuple([row for row, profit in enumerate(profits) if profit == top])
        return top, _bid(rows, self._supply)

    def steady(self, prices: Prices, move: Move, most: int) -> int:
        profits, top = self._profits(prices)
        slopes = _costs(move, self._supply)
        own = slopes[profits.index(top)]
        for profit, slope in zip(profits, slopes, strict=True):
            if slope != own:
                if profit == top:
                    return 1
                if slope < own and top - profit < most * (own - slope):
                    most = -((profit - top) // (own - slope))
        return most
