"""Bots that lie only in the market without a rival. That moves the rival's bill, not their own."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from pydantic import Field

from doubletrack import Bid, InputError, Seat, Strategy, Valuation, View
from doubletrack.bids.checks import BidLike
from doubletrack.errors import suggestion

Factor = Annotated[float, Field(ge=1, le=100)]
_scaled = lru_cache(maxsize=64)(Valuation.scaled)


def overbid(view: View, factor: float) -> Bid:
    return _scaled(view.values, factor).demand(view.prices)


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
    """Bids for nothing in the market without its target, which raises the target's payment."""

    def bid(self, view: View) -> BidLike:
        return [view.items.nothing] if self._aims_at(view) else super().bid(view)


@dataclass
class Favour(_Meddler):
    """Overbids in the market without its target, which can lower the target's payment."""

    factor: Factor = 2.0

    def bid(self, view: View) -> BidLike:
        return overbid(view, self.factor) if self._aims_at(view) else super().bid(view)
