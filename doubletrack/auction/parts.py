"""A mechanism is made of three parts: how prices move, what is paid, and what trouble leads to."""

from dataclasses import dataclass, field

from doubletrack.auction.activity import Activity
from doubletrack.auction.guard import Guard
from doubletrack.auction.moves import Moves
from doubletrack.auction.payments import FinalPrices, Payments
from doubletrack.auction.sealed import Opening, for_most_value
from doubletrack.auction.trouble import Referee, Stalls
from doubletrack.items import Items
from doubletrack.limits import SMALL_MARKET


@dataclass(frozen=True)
class Parts:
    """A mechanism, as the auction runs it. The properties are for those who describe it."""

    name: str
    summary: str
    moves: Moves | None
    """None for sealed bids, which have no prices."""
    payments: Payments = field(default_factory=FinalPrices)
    trouble: type[Referee] = Stalls
    opening: Opening = for_most_value
    """What takes the place of `moves` when bids are sealed."""
    one_item: bool = False
    own: tuple[str, ...] = ()
    """The methods of `Mechanism` that a user's code overrides."""

    @property
    def sealed(self) -> bool:
        return self.moves is None

    @property
    def rebates(self) -> bool:
        """Whether a clock runs without each bidder too."""
        return not self.sealed and self.payments.side_markets

    @property
    def guarded(self) -> bool:
        return self.trouble is Guard

    @property
    def binding(self) -> bool:
        """Whether a bid is one bundle, which the bidder may be held to."""
        return issubclass(self.trouble, Activity)

    @property
    def own_payments(self) -> bool:
        return "pay" in self.own

    def misfit(self, items: Items) -> str | None:
        """Why it cannot sell these items, if it cannot."""
        if self.one_item and len(items) > 1:
            instead = "pay-as-bid or vcg" if self.sealed else "clock or spdt"
            return (
                f"{self.name} sells units of one item, and this market has {len(items)} items; "
                f"try {instead}"
            )
        if self.moves and self.moves.lists_bundles and not items.small:
            return f"{self.name} needs a market of at most {SMALL_MARKET} bundles; try dda"
        return None
