"""What a mechanism's parts know of an auction."""

from dataclasses import dataclass

from doubletrack.items import Items, Prices
from doubletrack.valuations import Valuation


@dataclass(frozen=True)
class MarketTerms:
    """The `Terms`, less the mechanism itself. No bidder's values are in it."""

    items: Items
    bidders: tuple[str, ...]
    tie_order: tuple[str, ...]
    """The order in which solvers meet the bidders, and so break ties."""
    seller: Valuation
    max_price: int
    start: Prices
    round_cap: int
    patience: int
    seed: int

    def lineup(self, without: str | None) -> list[str]:
        """One market's bidders, in the order for ties."""
        return [bidder for bidder in self.tie_order if bidder != without]
