"""The second part of a mechanism: what is paid."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from doubletrack.items import Bundle, Prices, dot

Party = str | None
"""A bidder's name, or None for the seller."""


class Ending(NamedTuple):
    """How one market ended. A sealed one has no prices."""

    prices: Prices | None
    bundles: dict[Party, Bundle]
    worth: dict[Party, int]
    """What the bids say that each bundle is worth, give or take a constant for each party."""

    def cost(self, bundle: Bundle) -> int:
        assert self.prices is not None, "a sealed market has no prices to pay"
        return dot(self.prices, bundle)


Endings = Callable[[str | None], Ending]
"""The ending of the market without a bidder or, given None, of the main market."""


class Payments(ABC):
    side_markets: ClassVar[bool] = False
    """Whether it needs the market without each bidder."""

    @abstractmethod
    def charge(self, bidder: str, ending: Endings) -> int: ...


class FinalPrices(Payments):
    """payment_i = p·x_i"""

    def charge(self, bidder: str, ending: Endings) -> int:
        main = ending(None)
        return main.cost(main.bundles[bidder])


class Vcg(Payments):
    """payment_i = Σ over j ≠ i of (worth of j's bundle without i − worth of j's bundle with i)

    On a clock, worth is p·x_j − A_j, and the sum is Sun and Yang's (4.11).
    """

    side_markets = True

    def charge(self, bidder: str, ending: Endings) -> int:
        main, side = ending(None), ending(bidder)
        return sum(worth - main.worth[rival] for rival, worth in side.worth.items())
