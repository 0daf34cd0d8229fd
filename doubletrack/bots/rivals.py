"""Bots that lie only in the market without a rival. That moves the rival's bill, not their own.

If a bidder follows false values ũ there, then by (4.11) the rival's payment is a constant plus
R̃ − Ṽ(p₀): that market's welfare under ũ, less the liar's pretended surplus at the start prices.
"""

from dataclasses import dataclass
from functools import lru_cache

from doubletrack.bids.checks import BidLike
from doubletrack.errors import InputError, suggestion
from doubletrack.limits import MAX_VALUE
from doubletrack.strategy import Seat, Strategy, View
from doubletrack.valuations import Valuation


@lru_cache(maxsize=64)
def spiteful_values(seat: Seat) -> Valuation:
    """Each item is worth its start price: the false values that raise the bill the most."""
    return _additive(seat, seat.start_prices)


@lru_cache(maxsize=64)
def generous_values(seat: Seat) -> Valuation:
    """What starts cheap is worth the most that it could be, and what starts dear nothing."""
    top = seat.max_price
    return _additive(seat, tuple(top * (2 * start < top) for start in seat.start_prices))


def _additive(seat: Seat, worth: tuple[int, ...]) -> Valuation:
    values = {name: min(v, MAX_VALUE) for name, v in zip(seat.items.names, worth, strict=True)}
    return seat.values.replace(kind="additive", values=values, cap=None, bonus=0)


def check_rival(seat: Seat, name: str) -> None:
    if name not in seat.rivals:
        raise InputError(f"there is no rival {name!r}; {suggestion(name, seat.rivals)}")


@dataclass
class _Meddler(Strategy):
    target: str | None = None
    """A rival's name. Without it, every rival."""

    def report(self, seat: Seat) -> Valuation:
        if self.target is not None:
            check_rival(seat, self.target)
        return seat.values

    def _aims_at(self, view: View) -> bool:
        return view.without is not None and self.target in (None, view.without)


@dataclass
class Spite(_Meddler):
    """Raises its target's payment: without them, it wants only what has fallen in price.

    Where all prices start at 0, that is bidding for nothing.
    """

    def bid(self, view: View) -> BidLike:
        values = spiteful_values(view.seat) if self._aims_at(view) else view.values
        return values.demand(view.prices)


@dataclass
class Favour(_Meddler):
    """Lowers its target's payment: without them, it insists on all that started cheap."""

    def bid(self, view: View) -> BidLike:
        values = generous_values(view.seat) if self._aims_at(view) else view.values
        return values.demand(view.prices)
