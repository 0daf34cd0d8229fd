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

    def peak(self, prices: Prices) -> tuple[int, ListBid]:
        profits = list(map(sub, self._values, _costs(prices, self._supply)))
        top = max(profits)
        rows = tuple([row for row, profit in enumerate(profits) if profit == top])
        return top, _bid(rows, self._supply)

    def steady(self, prices: Prices, move: Move, most: int) -> int:
        profits = list(map(sub, self._values, _costs(prices, self._supply)))
        slopes = _costs(move, self._supply)
        top = max(profits)
        own = slopes[profits.index(top)]
        for profit, slope in zip(profits, slopes, strict=True):
            if slope != own:
                if profit == top:
                    return 1
                if slope < own and top - profit < most * (own - slope):
                    most = -((profit - top) // (own - slope))
        return most
