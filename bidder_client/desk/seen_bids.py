"""Who wanted what, from the bids that a seat has been shown."""

from collections.abc import Mapping
from typing import NamedTuple

from bidder_client.desk.names import without_free_extras
from doubletrack import Items
from doubletrack.auction.clock_state import MAIN
from doubletrack.bids.bid import Bid, ListBid, bid_range
from doubletrack.items import Prices
from doubletrack.valuations import valuation
from doubletrack.wire import messages as wire
from doubletrack.wire.bids import WireBid, by_market
from doubletrack.wire.requests import PlaceBid

# No seat can have these names.
YOU, SELLER = "\0you", "\0seller"
Wanted = dict[str, tuple[int, int]]
"""For one item: the fewest and the most units in the bid of each party that has any."""


class Seen(NamedTuple):
    """One round of one market."""

    prices: Prices
    own: Bid
    rivals: Mapping[str, WireBid]


class SeenBids:
    """Keeps each market's last round, and the round that last moved each price of the main one."""

    def __init__(self, seated: wire.Seated, items: Items) -> None:
        self._items, self._seller = items, valuation(seated.seller, items)
        self._last: dict[str, Seen] = {}
        self._movers: dict[int, Seen | None] = {}

    def record(self, before: wire.Ask | None, sent: PlaceBid | None, ask: wire.Ask) -> None:
        """`ask` holds the rivals' answers to the one `before`, unless rounds have been missed."""
        self._last = {}
        if before is None:
            return
        if ask.round == before.round + 1:
            own = by_market(sent.bids, self._items) if sent else {}
            if ask.holding:
                own = {MAIN: ListBid((ask.holding.asked,))}
            self._last = {
                market: Seen(prices, own[market], ask.last_bids[market])
                for market, prices in before.by_market().items()
                if market in ask.last_bids and market in own
            }
        for item, (was, now) in enumerate(zip(before.prices or (), ask.prices or (), strict=False)):
            if was != now:
                self._movers[item] = self._last.get(MAIN)

    def wanted(self, market: str) -> list[Wanted] | None:
        """By item. None where the rivals' bids are not revealed."""
        return self._by_item(seen) if (seen := self._last.get(market)) else None

    def at_last_move(self, item: int) -> Wanted:
        return self._by_item(seen)[item] if (seen := self._movers.get(item)) else {}

    def _by_item(self, seen: Seen) -> list[Wanted]:
        size = len(self._items)
        bids = {YOU: seen.own}
        bids |= {name: bid.bid(self._items) for name, bid in seen.rivals.items()}
        bids[SELLER] = self._seller.demand(seen.prices)
        found: list[Wanted] = [{} for _ in range(size)]
        for party, bid in bids.items():
            if isinstance(bid, ListBid):
                bid = ListBid(tuple(without_free_extras(bid, seen.prices)))
            for item, (low, high) in enumerate(bid_range(bid, size)):
                # Anyone would take a free item, which says nothing of who wants it.
                if high := high if seen.prices[item] or isinstance(bid, ListBid) else low:
                    found[item][party] = low, high
        return found
