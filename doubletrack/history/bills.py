"""Each bidder's bill, round by round, for a history and for those who watch live."""

from collections.abc import Mapping
from typing import NamedTuple

from doubletrack.auction.outcome import Outcome
from doubletrack.bids.bid import Bid
from doubletrack.items import Items, Prices, dot


class MainMarket(NamedTuple):
    """The main market in one round, or as it ended."""

    prices: Prices
    bids: Mapping[str, Bid]
    cleared: bool


class Bills:
    """bill_i = p·x_i − rebate_i, which under VCG is Sun and Yang's (4.11) as far as it has come.

    x_i is a smallest bundle of i's bid in the main market, and once that has cleared, what i won.
    `add` each round, and set the `outcome` when there is one. Rounds are asked for by index.
    """

    def __init__(self, items: Items, guarded: bool) -> None:
        self._items = items
        self._guarded = guarded
        self._mains: list[MainMarket | None] = []
        self._rebates: list[Mapping[str, int]] = []
        self._costs: dict[tuple[Prices, Bid], int] = {}
        self.outcome: Outcome | None = None

    def add(self, main: MainMarket | None, rebates: Mapping[str, int]) -> None:
        """The rebates are those at the round's start. `main` is None if it did not run."""
        self._mains.append(main or (self._mains[-1] if self._mains else None))
        self._rebates.append(rebates)

    def cost(self, bidder: str, index: int) -> int | None:
        """p·x_i, or None without a bid to go by."""
        main, outcome = self._mains[index], self.outcome
        if main is None:
            return None
        if main.cleared and outcome and outcome.status != "void" and bidder in outcome.allocation:
            return dot(main.prices, self._items.bundle(outcome.allocation[bidder]))
        if bidder not in main.bids:
            return None
        # A compact bid's smallest bundle is a flow to solve, and a chart asks again and again.
        if (key := (main.prices, main.bids[bidder])) not in self._costs:
            self._costs[key] = dot(main.prices, main.bids[bidder].smallest(len(self._items)))
        return self._costs[key]

    def rebate(self, bidder: str, index: int) -> int:
        return self._rebates[index].get(bidder, 0)

    def bill(self, bidder: str, index: int) -> int | None:
        """In the last round it is the payment, with any bound or penalty."""
        if self.outcome and bidder in self.outcome.payments and index == len(self._mains) - 1:
            return self.outcome.payments[bidder]
        if (cost := self.cost(bidder, index)) is None:
            return None
        bill = cost - self.rebate(bidder, index)
        return max(0, min(bill, cost)) if self._guarded else bill
