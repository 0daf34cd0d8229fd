"""A bid as one cell of a table, the same in a history and in an export's bids.csv."""

from doubletrack.bids.bid import Bid, ListBid
from doubletrack.items import Items
from doubletrack.valuations import Valuation
from doubletrack.wire.bids import wire_bid

SEALED = "sealed"
"""What such a table has for the market of a value sheet."""


def bid_text(bid: Bid, items: Items) -> str:
    """`nothing|oak+stool`. A compact bid has too many bundles for that, and is its JSON."""
    if isinstance(bid, ListBid) and not bid.extras:
        return "|".join(items.key(bundle) or "nothing" for bundle in bid.bundles)
    return wire_bid(bid).model_dump_json(exclude_none=True)


def sheet_text(sheet: Valuation) -> str:
    return sheet.spec.model_dump_json(exclude_none=True)
