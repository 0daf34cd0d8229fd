"""The second part of a mechanism: what is paid."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from typing_extensions import TypedDict  # pydantic cannot read the one in Python 3.11

from doubletrack.items import Bundle, Items, Prices, dot

Party = str | None
"""A bidder's name, or None for the seller."""


BillLine = TypedDict(
    "BillLine",
    {"rival": Party, "with": dict[str, int], "without": dict[str, int], "loses": int},
)
"""What one rival gets with you and without you, and so what they lose by your taking part."""


class Charge(NamedTuple):
    payment: int
    bill: list[BillLine] | None = None
    """Lines whose `loses` add up to the payment, under a rule that has them."""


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
    def charge(self, bidder: str, ending: Endings, items: Items) -> Charge: ...


class FinalPrices(Payments):
    """payment_i = p·x_i"""

    def charge(self, bidder: str, ending: Endings, items: Items) -> Charge:
        main = ending(None)
        return Charge(main.cost(main.bundles[bidder]))


class Vcg(Payments):
    """payment_i = Σ over j ≠ i of (worth of j's bundle without i − worth of j's bundle with i)

    On a clock, worth is p·x_j − A_j, and the sum is Sun and Yang's (4.11).
    """

    side_markets = True

    def charge(self, bidder: str, ending: Endings, items: Items) -> Charge:
        main, side = ending(None), ending(bidder)
        bill: list[BillLine] = []
        for rival in side.bundles:
            if loses := side.worth[rival] - main.worth[rival]:
                with_you, without = (items.counts(each.bundles[rival]) for each in (main, side))
                bill.append({"rival": rival, "with": with_you, "without": without, "loses": loses})
        payment = sum(line["loses"] for line in bill)
        # The markets may break a tie differently, which gives a loser lines that cancel.
        return Charge(payment, bill if payment or any(main.bundles[bidder]) else [])
