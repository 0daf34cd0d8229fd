"""Bidders who follow fixed values need not be asked: their bids depend on the prices alone."""

from collections.abc import Mapping, Sequence

from doubletrack.auction.payments import Party
from doubletrack.bids.bid import Bid
from doubletrack.items import Move, Prices, moved
from doubletrack.valuations import Valuation
from doubletrack.valuations.listed import Stack

_MOST_LISTS_KEPT, _MOST_NETWORKS_KEPT = 500_000, 30_000
_LOOK_AHEAD = 40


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
        self._most_prices = (_MOST_LISTS_KEPT if items.small else _MOST_NETWORKS_KEPT) // len(own)
        self._bids: dict[Prices, Mapping[Party, Bid]] = {}
        self._steady: dict[tuple[Prices, Move], tuple[int, int]] = {}
        """The most that was asked for, and the answer."""

    def bids(self, prices: Prices) -> Mapping[Party, Bid]:
        bids = self._bids.get(prices)
        if bids is None:
            if len(self._bids) > self._most_prices:
                self._bids, self._steady = {}, {}
            bids = self._bids[prices] = dict(zip(self.values, self._demands(prices), strict=False))
        return bids

    def bids_ahead(self, prices: Prices, move: Move | None) -> Mapping[Party, Bid]:
        """For a clock in unit steps, whose last `move` is most likely its next one too.

        Not in a large market: two networks for the same bundles can break ties differently.
        """
        bids = self._bids.get(prices)
        if bids is None:
            bids = self.bids(prices)
            if move and self._stack:
                for _ in range(1, self._measure(prices, move, _LOOK_AHEAD)):
                    prices = moved(prices, move)
                    self._bids[prices] = bids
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
