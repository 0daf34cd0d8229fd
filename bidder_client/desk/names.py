"""Markets, bids and rounds, as a person reads them."""

from itertools import groupby

from doubletrack.auction.clock import MAIN, absent_from
from doubletrack.bids.bid import Bid, ListBid, bid_range
from doubletrack.items import Items, Prices


def market_name(market: str) -> str:
    return (
        "main market" if market == MAIN else f"market {market}" if absent_from(market) else market
    )


def describe_bid(bid: Bid, items: Items, prices: Prices) -> str:
    """For the eye: bundles that only add free items to another are left out."""
    if isinstance(bid, ListBid):
        short: dict[object, str] = {}
        for bundle in sorted(bid.bundles, key=sum):
            priced = tuple(units for units, price in zip(bundle, prices, strict=True) if price)
            short.setdefault(priced, items.describe(bundle))
        return " | ".join(short.values()) + " +free" * (len(short) < len(bid.bundles))
    ranges = zip(items.names, bid_range(bid, len(items)), strict=True)
    parts = [
        f"{low if low == high else f'{low}–{high}'} {name}" for name, (low, high) in ranges if high
    ]
    return ", ".join(parts) or "nothing"


def rounds_in_words(rounds: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(rounds), lambda e: e[1] - e[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs]
    return f"round{'s' * (len(rounds) > 1)} {', '.join(spans[:6])}{', …' * (len(spans) > 6)}"
