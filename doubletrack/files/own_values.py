"""A seat's own values. They are read before the server has said what the market's unit is."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from doubletrack.errors import located
from doubletrack.files.text import read_data
from doubletrack.units import Unit, exact
from doubletrack.validation import validate
from doubletrack.valuations.spec import AMOUNTS, ValuationSpec

_Money = Annotated[float, Field(strict=True, ge=0)]


class _Written(ValuationSpec):
    values: dict[str, _Money] = Field(default_factory=dict)  # type: ignore[assignment]
    bonus: _Money = 0  # type: ignore[assignment]


def read_own_values(path: Path) -> ValuationSpec:
    """Its amounts are money until it has been `counted`."""
    return validate(_Written, read_data(path))


def counted(spec: ValuationSpec, unit: Unit) -> ValuationSpec:
    """In steps. Values that did not come from a file are so already."""
    if not isinstance(spec, _Written):
        return spec

    def steps(place: str, amount: float) -> int:
        with located(place):
            return unit.steps(exact(amount))

    values = {key: steps(f"{key!r:.70}", amount) for key, amount in spec.values.items()}
    data = spec.model_dump() | {"values": values, "bonus": steps("bonus", spec.bonus)}
    return validate(ValuationSpec, data, AMOUNTS, unit)
