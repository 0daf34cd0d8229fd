"""What one bidder may see of the others' bids."""

from doubletrack.auction.machine import Round
from doubletrack.auction.rules import Reveal
from doubletrack.bids.bid import Bid


def rivals_bids(last: Round | None, viewer: str, reveal: Reveal) -> dict[str, dict[str, Bid]]:
    """By market, then by rival. Unnamed bids are numbered in an order that tells nothing."""
    if last is None or reveal == "nothing":
        return {}
    shown = {}
    for market, played in last.markets.items():
        if viewer in played.bids:
            bids = {name: bid for name, bid in played.bids.items() if name != viewer}
            if reveal == "bids":
                bids = {f"#{n}": bid for n, bid in enumerate(sorted(bids.values(), key=repr), 1)}
            shown[market] = bids
    return shown
