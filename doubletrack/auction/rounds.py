"""The record of a closed round."""

from typing import NamedTuple

from doubletrack.auction.remedies import Remedy, Trouble
from doubletrack.bids.bid import Bid
from doubletrack.items import Move, Prices


class MarketRound(NamedTuple):
    """What happened in one market in one round."""

    prices: Prices
    bids: dict[str, Bid]
    way: int
    move: Move | None
    cleared: bool
    trouble: Trouble | None
    repeats_left: int


class Round(NamedTuple):
    number: int
    markets: dict[str, MarketRound]
    remedies: tuple[Remedy, ...] = ()
