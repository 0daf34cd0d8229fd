"""A market: items, bidders with their true values, and the seller."""

from collections.abc import Mapping
from typing import Any

from doubletrack.errors import InputError, located, suggestion
from doubletrack.markets.spec import MarketSpec, items_of
from doubletrack.units import Unit
from doubletrack.validation import validate
from doubletrack.valuations import Valuation, valuation


class Market:
    """Made from a mapping with the structure of a market file, its amounts counted in units."""

    def __init__(self, data: Mapping[str, Any] | MarketSpec) -> None:
        self.spec = spec = data if isinstance(data, MarketSpec) else validate(MarketSpec, data)
        self.name = spec.name
        self.unit = Unit(spec.unit, spec.currency)
        self.items = items_of(spec.items)
        self.bidders = tuple(bidder.name for bidder in spec.bidders)
        with located("seller"):
            self.seller = valuation(spec.seller, self.items)
        self.values: dict[str, Valuation] = {}
        """Each bidder's true values, but for seats that bring their own."""
        for bidder in spec.bidders:
            if written := bidder.valuation():
                with located(f"bidder {bidder.name!r}"):
                    self.values[bidder.name] = valuation(written, self.items)
        self.strategies = {b.name: b.strategy for b in spec.bidders if b.strategy}
        self.max_price = self._max_price()

    def __repr__(self) -> str:
        return f"Market({self.name!r}, {len(self.items)} items, {len(self.bidders)} bidders)"

    @property
    def all_values_known(self) -> bool:
        return len(self.values) == len(self.bidders)

    def bidder(self, name: str) -> str:
        """The bidder's name as the market spells it."""
        for bidder in self.bidders:
            if bidder.casefold() == name.casefold():
                return bidder
        raise InputError(f"there is no bidder {name!r}; {suggestion(name, self.bidders)}")

    def values_of(self, name: str) -> Valuation:
        if (name := self.bidder(name)) not in self.values:
            raise InputError(f"bidder {name!r} has no values in the market, and they are needed")
        return self.values[name]

    def _max_price(self) -> int:
        owners = {f"bidder {name!r}": values for name, values in self.values.items()}
        owners["seller"] = self.seller
        bound = self.spec.max_price
        if bound is None:
            if not self.all_values_known:
                raise InputError(
                    "a bidder has no 'values': add them, or set 'max_price' "
                    "if the seat is to bring its own"
                )
            return max(values.value(self.items.supply) for values in owners.values()) + 1
        for owner, values in owners.items():
            with located(owner):
                check_ceiling(values, bound, self.unit)
        return bound


def check_ceiling(values: Valuation, max_price: int, unit: Unit) -> None:
    if values.top_unit_value > max_price:
        value, most = unit.show(values.top_unit_value), unit.show(max_price)
        raise InputError(f"a value of {value} is above the market's max_price of {most}")


def check_market(market: object) -> None:
    if not isinstance(market, Market):
        raise InputError(
            f"the market must come from load_market or generate, not be {market!r:.70}"
        )
