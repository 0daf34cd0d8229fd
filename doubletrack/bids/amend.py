"""Bids that are made from other bids: wider ones, and ones with some items struck out."""

from collections.abc import Collection

from doubletrack.bids.bid import Bid, ListBid, NetworkBid, UnionBid
from doubletrack.bids.checks import has_bundles, legal_bid
from doubletrack.bids.circulation import HUB, Arc
from doubletrack.items import Bundle, Items, Prices


def nothing(items: Items, prices: Prices) -> Bid:
    """The bid of someone who values nothing: any bundle of what is free."""
    free = [item for item, price in enumerate(prices) if not price]
    return legal_bid(NetworkBid(tuple(Arc(HUB, HUB, 0, items.supply[i], i) for i in free)), items)


def union(*bids: Bid) -> Bid:
    """Every bundle of any of the bids. Plain lists give a plain list."""
    plain, compact = set[Bundle](), []
    for part in dict.fromkeys(part for bid in bids for part in bid.parts):
        if isinstance(part, ListBid) and not part.extras:
            plain.update(part.bundles)
        else:
            compact.append(part)
    parts = [ListBid(tuple(sorted(plain))), *compact] if plain else compact
    return parts[0] if len(parts) == 1 else UnionBid(tuple(parts))


def struck(bid: Bid, barred: Collection[int]) -> Bid | None:
    """The bundles that hold none of the `barred` items, or None if there are none."""
    if isinstance(bid, ListBid):
        kept = tuple(each for each in bid.bundles if not any(each[item] for item in barred))
        extras = tuple(extra for extra in bid.extras if extra[0] not in barred)
        return ListBid(kept, extras) if kept else None
    if isinstance(bid, NetworkBid):
        if any(arc.low for arc in bid.arcs if arc.item in barred):
            return None
        network = NetworkBid(tuple(arc for arc in bid.arcs if arc.item not in barred))
        return network if has_bundles(network) else None
    parts = [left for part in bid.parts if (left := struck(part, barred))]
    return union(*parts) if parts else None
