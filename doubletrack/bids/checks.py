"""Turns what a bidder offers into a legal bid, or refuses it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from operator import index, le

from doubletrack.bids.bid import Bid, ListBid, NetworkBid
from doubletrack.bids.circulation import HUB, cheapest
from doubletrack.errors import InputError, Refused
from doubletrack.items import Bundle, Items, all_bundles
from doubletrack.limits import MAX_LISTED_BUNDLES, MAX_NETWORK_ARCS

BidLike = Bid | Iterable[Sequence[int] | Mapping[str, int] | str]
"""A bid, or bundles written as counts `(1, 0)`, names `"oak+stool"` or `{"oak": 1}`."""


def legal_bid(offer: BidLike, items: Items) -> Bid:
    """The bid in its standard form. In a small market that is always a plain, sorted list."""
    if type(offer) is ListBid and not offer.extras:
        return _checked_list(offer.bundles, (), items.supply)
    if isinstance(offer, NetworkBid):
        _check_network(offer, items)
        bid: Bid = offer
    elif isinstance(offer, ListBid):
        if not all(0 <= item < len(items) and n == items.supply[item] for item, n in offer.extras):
            raise Refused("illegal_bid", "the extras name an item that does not exist")
        bid = _checked_list(offer.bundles, offer.extras, items.supply)
    elif isinstance(offer, Iterable) and not isinstance(offer, str | Mapping):
        bundles = tuple(_bundle(each, items) for each in offer)
        check_length(bundles)
        return _checked_list(bundles, (), items.supply)
    else:
        raise Refused("illegal_bid", f"a bid is a list of bundles, not {offer!r:.60}")
    return _listed(bid, items.supply) if items.small else bid


def _bundle(written: Sequence[int] | Mapping[str, int] | str, items: Items) -> Bundle:
    try:
        counts = items.bundle(written) if isinstance(written, str | Mapping) else written
        return tuple(map(index, counts))
    except InputError as error:
        raise Refused("illegal_bid", str(error)) from None
    except TypeError:
        raise Refused(
            "illegal_bid", f"a bid is a list of bundles; {written!r:.60} is none"
        ) from None


def check_length(bundles: Sequence[Bundle]) -> None:
    """For what a bidder writes out. A demand set is as long as the values make it."""
    if len(bundles) > MAX_LISTED_BUNDLES:
        raise Refused(
            "too_large",
            f"a bid lists at most {MAX_LISTED_BUNDLES} bundles, not {len(bundles)}; "
            "use the compact form",
        )


def _checked_list(
    bundles: tuple[Bundle, ...], extras: tuple[tuple[int, int], ...], supply: Bundle
) -> ListBid:
    # Most bids are short and repeat an earlier one. Long ones would bloat the cache.
    check = _cached_list if len(bundles) * len(supply) <= 256 else _list
    return check(bundles, extras, supply)


def _list(
    bundles: tuple[Bundle, ...], extras: tuple[tuple[int, int], ...], supply: Bundle
) -> ListBid:
    if not bundles:
        raise Refused("illegal_bid", "a bid needs a bundle; to want nothing, bid the empty bundle")
    for bundle in bundles:
        if len(bundle) != len(supply):
            raise Refused("illegal_bid", f"a bundle has {len(supply)} counts, not {len(bundle)}")
        if min(bundle) < 0 or not all(map(le, bundle, supply)):
            raise Refused("illegal_bid", f"the counts {bundle} are not within the supply {supply}")
    return ListBid(tuple(sorted(set(bundles))), tuple(sorted(set(extras))))


_cached_list = lru_cache(maxsize=8192)(_list)


def _listed(bid: Bid, supply: Bundle) -> ListBid:
    return ListBid(tuple(bundle for bundle in all_bundles(supply) if bundle in bid))


def _check_network(bid: NetworkBid, items: Items) -> None:
    arcs = bid.arcs
    most = min(MAX_NETWORK_ARCS, (len(items) + 4) ** 2)
    if len(arcs) > most:
        raise Refused("too_large", f"a compact bid has at most {most} arcs here, not {len(arcs)}")
    total, seen = sum(items.supply), set()
    for arc in arcs:
        tail, head, low, high, item = arc
        if min(tail, head) < 0 or not -total <= low <= high <= total:
            raise Refused("illegal_bid", f"{arc} has a negative node or impossible bounds")
        if item is None:
            continue
        if item in seen or not 0 <= item < len(items) or HUB not in (tail, head):
            raise Refused("illegal_bid", f"{arc}: each item has one arc, and it touches node 0")
        if low < 0 or high > items.supply[item]:
            raise Refused("illegal_bid", f"{arc} is not within the item's supply")
        seen.add(item)
    if not has_bundles(bid):
        raise Refused("illegal_bid", "the network has no circulation, so the bid has no bundle")


@lru_cache(maxsize=256)
def has_bundles(bid: NetworkBid) -> bool:
    return cheapest(bid.linked, [0] * len(bid.linked)) is not None
