"""Markets drawn from a seed, GSC by construction."""

from random import Random
from string import ascii_uppercase
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from doubletrack.files.validation import validate
from doubletrack.limits import MAX_BIDDERS, MAX_ITEMS, MAX_SUPPLY, MAX_VALUE
from doubletrack.markets.market import Market
from doubletrack.schema import Model, Whole

DrawnKind = Literal["kits", "pairs", "additive", "mixed"]
_MAX_DRAWN_VALUES = 1_000_000


class Draw(Model):
    """A distribution of markets. Every number is uniform, and independent of the others.

    `max_value` bounds one unit's value for `additive`. For `kits` and `pairs` it bounds a pair:
    each item is worth up to a quarter of it, and having both adds up to a half.
    """

    bidders: Annotated[Whole, Field(ge=1, le=MAX_BIDDERS)] = 4
    items: Annotated[Whole, Field(ge=1, le=MAX_ITEMS)] = 4
    kind: DrawnKind = "kits"
    max_value: Annotated[Whole, Field(ge=1, le=MAX_VALUE)] = 100
    max_supply: Annotated[Whole, Field(ge=1, le=MAX_SUPPLY)] = 1
    max_cap: Annotated[Whole, Field(ge=1, le=MAX_SUPPLY)] = 1
    max_reserve: Annotated[Whole, Field(ge=0, le=MAX_VALUE)] = 0

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        self.check_size(self.bidders)
        return self

    def check_size(self, valuations: int) -> None:
        each = self.items if self.kind in ("kits", "additive") else self.items**2 // 4
        if valuations * each > _MAX_DRAWN_VALUES:
            raise ValueError(f"that would draw more than {_MAX_DRAWN_VALUES:,} values")

    @property
    def max_price(self) -> int:
        """Above any bundle's value. It comes from the distribution, so it gives no value away."""
        units = self.items * self.max_supply
        parts = self.max_cap if self.kind in ("kits", "additive") else max(self.max_cap, units // 2)
        return max(parts * self.max_value, units * self.max_reserve) + 1

    def market(self, seed: int | str) -> Market:
        rng = Random(f"market/{seed}")
        second = 0 if self.kind == "additive" else self.items // 2
        tracks = (
            [f"a{n + 1}" for n in range(self.items - second)],
            [f"b{n + 1}" for n in range(second)],
        )
        items = [
            {"name": name, "track": track, "supply": rng.randint(1, self.max_supply)}
            for track, names in enumerate(tracks, 1)
            for name in names
        ]
        bidders = [
            {"name": ascii_uppercase[n] if self.bidders <= 26 else f"B{n + 1}"}
            | self._values(rng, tracks)
            for n in range(self.bidders)
        ]
        data = {"name": f"{self.kind} {seed}", "max_price": self.max_price, "items": items}
        if self.max_reserve:
            data["seller"] = {"values": _uniform(rng, tracks[0] + tracks[1], self.max_reserve)}
        return Market(data | {"bidders": bidders})

    def _values(self, rng: Random, tracks: tuple[list[str], list[str]]) -> dict[str, Any]:
        kind = rng.choice(["kits", "pairs", "additive"]) if self.kind == "mixed" else self.kind
        cap = rng.randint(1, self.max_cap)
        if kind == "additive":
            # A cap across both tracks would make them substitutes, so values stay on one.
            track = rng.choice([names for names in tracks if names])
            return {"kind": kind, "values": _uniform(rng, track, self.max_value), "cap": cap}
        values = _uniform(rng, tracks[0] + tracks[1], self.max_value // 4)
        if kind == "kits":
            bonus = rng.randint(0, self.max_value // 2)
            return {"kind": kind, "values": values, "cap": cap, "bonus": bonus}
        for a in tracks[0]:
            for b in tracks[1]:
                values[f"{a}+{b}"] = values[a] + values[b] + rng.randint(0, self.max_value // 2)
        return {"kind": kind, "values": values}


def _uniform(rng: Random, names: list[str], most: int) -> dict[str, int]:
    return {name: rng.randint(0, most) for name in names}


def generate(seed: int = 0, **distribution: Any) -> Market:
    """Draw a GSC market. The same arguments always give the same market.

    Keywords, with their defaults: `bidders=4`, `items=4`, `kind="kits"` (or `"pairs"`,
    `"additive"`, `"mixed"`), `max_value=100`, `max_supply=1`, `max_cap=1`, `max_reserve=0`.
    """
    return validate(Draw, distribution).market(seed)
