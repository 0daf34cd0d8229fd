"""Where an experiment's values come from: `[values]`, and the `[[roles]]` that vary them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from doubletrack.errors import InputError, suggestion
from doubletrack.markets.generate import Draw, DrawnKind, Shape, Units
from doubletrack.markets.spec import Price
from doubletrack.schema import Line, Model, Name, Whole
from doubletrack.validation import validate
from doubletrack.valuations.spec import Amount

MAX_GROUP = 26
VALUE_AMOUNTS = dict.fromkeys(
    ["min_value", "max_value", "max_reserve", "common", "max_price"], True
)


class Values(Draw):
    """Drawn from a distribution, or read from a `table`."""

    table: Line | None = None
    ceiling: Price | None = Field(None, alias="max_price")
    same_across_treatments: bool = True

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        drawn = self.model_fields_set & set(Draw.model_fields)
        if "bidders" in drawn:
            raise ValueError("the number of bidders is the experiment's 'group_size'")
        if self.table and drawn:
            raise ValueError(f"{min(drawn)!r} is for drawn values; remove it or remove 'table'")
        if self.table and self.ceiling is None:
            raise ValueError(
                "a table needs 'max_price', the public ceiling of the distribution that its "
                "values come from; working it out from the values would give them away"
            )
        if not self.table and self.ceiling is not None:
            raise ValueError("drawn values take their 'max_price' from 'max_value'; remove it")
        return self

    def changed(self, keys: dict[str, object]) -> "Values":
        """A fixed number replaces a drawn one, and the other way round."""
        rivals = {
            "cap": "max_cap",
            "max_cap": "cap",
            "supply": "max_supply",
            "max_supply": "supply",
        }
        own = self.model_dump(by_alias=True, exclude_unset=True)
        replaced = {rivals.get(key) for key in keys}
        return validate(Values, {k: v for k, v in own.items() if k not in replaced} | keys)


class Role(Model):
    """So many seats in each group. The keys of a distribution replace those of `[values]`."""

    name: Name
    count: Annotated[Whole, Field(ge=1, le=MAX_GROUP)] = 1
    bot: Line | None = None
    """The strategy that plays it. Without one, people do."""
    kind: DrawnKind | None = None
    min_value: Amount | None = None
    max_value: Amount | None = None
    cap: Units | None = None
    max_cap: Units | None = None
    shape: Shape | None = None
    wants: tuple[Name, ...] | None = None

    def values(self, market: Values) -> Values:
        own = market.changed(self.model_dump(exclude={"name", "count", "bot"}, exclude_none=True))
        if own.kind != "additive" and market.kind == "additive":
            raise InputError(f"{own.kind} need two tracks; give [values] that kind too")
        check_wants(own, market)
        return own


def check_wants(own: Values, market: Values) -> None:
    first, second = market.tracks
    for name in own.wants:
        if name not in first + second:
            raise InputError(f"there is no item {name!r}; {suggestion(name, first + second)}")
