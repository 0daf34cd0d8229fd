"""Bidders who follow fixed values need not be asked: their bids depend on the prices alone."""

from collections.abc import Mapping, Sequence

from doubletrack.auction.payments import Party
from doubletrack.bids.bid import Bid
from doubletrack.items import Move, Prices
from doubletrack.valuations import Valuation
from doubletrack.valuations.listed import Stack

_MOST_BIDS_KEPT = 500_000


class Proxies:
    """Bids for such parties, and says how long the bids will last.

    All the markets of an auction share one, because they often pass through the same prices.
    """

    def __init__(self, values: Mapping[str, Valuation], seller: Valuation) -> None:
        self.values: dict[Party, Valuation] = dict([*values.items(), (None, seller)])
        items, own = seller.items, self.values.values()
        self._stack = (
            Stack([each.all_values for each in own], items.supply) if items.small else None
        )
        self._bids: dict[Prices, dict[Party, Bid]] = {}
        self._steady: dict[tuple[Prices, Move], tuple[int, int]] = {}
        """The most that was asked for, and the answer."""

    def bids(self, prices: Prices) -> Mapping[Party, Bid]:
        bids = self._bids.get(prices)
        if bids is None:
            if len(self._bids) * len(self.values) > _MOST_BIDS_KEPT:
                self._bids, self._steady = {}, {}
            bids = self._bids[prices] = dict(zip(self.values, self._demands(prices), strict=False))
        return bids

    def _demands(self, prices: Prices) -> Sequence[Bid]:
        if self._stack:
            return self._stack.demands(prices)
        return [values.demand(prices) for values in self.values.values()]

    def steady(self, prices: Prices, move: Move, most: int) -> int:
        """For how many rounds, up to `most`, no bid changes while prices repeat `move`."""
        asked, rounds = self._steady.get((prices, move), (0, 0))
        if rounds == asked < most:
            rounds = self._measure(prices, move, most)
            self._steady[prices, move] = most, rounds
        return min(rounds, most)

    def _measure(self, prices: Prices, move: Move, most: int) -> int:
        # One tie that the move breaks is enough to rule out a long step, and is quick to see.
        for bid in self.bids(prices).values():
            if not bid.level(move):
                return 1
        if self._stack:
            return self._stack.steady(prices, move, most)
        for values in self.values.values():
            if most == 1:
                break
            most = values.steady(prices, move, most)
        return most
