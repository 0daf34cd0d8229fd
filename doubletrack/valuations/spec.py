"""A valuation as it is written in a market file, a value sheet or a message."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from doubletrack.limits import MAX_VALUE
from doubletrack.schema import Model, Whole

Kind = Literal["additive", "kits", "pairs", "bundles"]
Amount = Annotated[Whole, Field(ge=0, le=MAX_VALUE)]
AMOUNTS = {"values": True, "bonus": True}


def _quickly(given: Any, one_by_one: ValidatorFunctionWrapHandler) -> Any:
    """A large table has millions of values, which are nearly always right."""
    if type(given) is dict and set(map(type, given)) == {str}:
        amounts = given.values()
        if set(map(type, amounts)) == {int} and min(amounts) >= 0 and max(amounts) <= MAX_VALUE:
            return given.copy()
    return one_by_one(given)


Amounts = Annotated[dict[str, Amount], WrapValidator(_quickly)]


class ValuationSpec(Model):
    kind: Kind = "additive"
    values: Amounts = Field(default_factory=dict)
    """By item or, for `pairs` and `bundles`, by items joined with `+`."""
    cap: Amount | None = None
    """For `additive`, the most units that count; for `kits`, the most of each track."""
    bonus: Amount = 0
    """For `kits`: added for each complete pair."""

    @model_validator(mode="after")
    def _validate(self) -> Self:
        return self.checked()

    def checked(self) -> Self:
        if self.cap is not None and self.kind not in ("additive", "kits"):
            raise ValueError(f"'cap' is for the kinds additive and kits, not {self.kind}")
        if self.bonus and self.kind != "kits":
            raise ValueError(f"'bonus' is for the kind kits, not {self.kind}")
        return self
