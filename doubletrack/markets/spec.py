"""The market file, key by key."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from doubletrack.items import Items
from doubletrack.limits import MAX_BIDDERS, MAX_ITEMS, MAX_PRICE, MAX_SUPPLY
from doubletrack.schema import Line, Model, Name, Prose, Whole, distinct
from doubletrack.units import Step
from doubletrack.valuations.spec import AMOUNTS, Amount, Amounts, Kind, ValuationSpec

Price = Annotated[Whole, Field(ge=0, le=MAX_PRICE)]
Currency = Annotated[Line, Field(max_length=12)]
MARKET_AMOUNTS = {
    "max_price": True,
    "items": {"start_price": True},
    "seller": AMOUNTS,
    "bidders": AMOUNTS,
}
"""A file writes these as money. Here they are counted in units."""


class ItemSpec(Model):
    name: Name
    track: Annotated[Whole, Field(ge=1, le=2)] = 1
    supply: Annotated[Whole, Field(ge=1, le=MAX_SUPPLY)] = 1
    start_price: Price | None = None

    @model_validator(mode="after")
    def _no_plus(self) -> Self:
        if "+" in self.name:
            raise ValueError("an item's name cannot contain '+', which joins items in a bundle")
        return self


class BidderSpec(Model):
    """A seat with neither `kind` nor `values` brings its own values."""

    name: Name
    kind: Kind | None = None
    values: Amounts | None = None
    cap: Amount | None = None
    bonus: Amount = 0
    strategy: Line | None = None
    """The bot that plays this seat, such as `shade:0.8`."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.valuation() is None and (self.strategy or self.cap is not None or self.bonus):
            raise ValueError("'values' is missing")
        return self

    def valuation(self) -> ValuationSpec | None:
        if self.kind is None and self.values is None:
            return None
        spec = ValuationSpec.model_construct(
            kind=self.kind or "additive", values=self.values or {}, cap=self.cap, bonus=self.bonus
        )
        return spec.checked()


class MarketSpec(Model):
    name: Line = ""
    story: Prose = ""
    max_price: Price | None = None
    """A public ceiling on values. By default, one step above the highest."""
    items: Annotated[tuple[ItemSpec, ...], Field(min_length=1, max_length=MAX_ITEMS)]
    seller: ValuationSpec = ValuationSpec()
    """Reserve values."""
    bidders: Annotated[tuple[BidderSpec, ...], Field(min_length=1, max_length=MAX_BIDDERS)]
    unit: Step = 1
    """What one price step is worth."""
    currency: Currency = ""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        distinct("items", [item.name for item in self.items])
        distinct("bidders", [bidder.name for bidder in self.bidders])
        return self


def items_of(specs: tuple[ItemSpec, ...]) -> Items:
    return Items(
        tuple(item.name for item in specs),
        tuple(item.track for item in specs),
        tuple(item.supply for item in specs),
    )
