"""Markets drawn from a seed, GSC by construction."""

from collections.abc import Sequence
from itertools import accumulate
from random import Random
from string import ascii_uppercase
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from doubletrack.limits import MAX_BIDDERS, MAX_ITEMS, MAX_SUPPLY, MAX_VALUE
from doubletrack.markets.market import Market
from doubletrack.schema import Model, Name, Whole, distinct
from doubletrack.validation import validate
from doubletrack.valuations.spec import Amount

DrawnKind = Literal["kits", "pairs", "additive", "mixed"]
Shape = Literal["flat", "declining"]
Units = Annotated[Whole, Field(ge=1, le=MAX_SUPPLY)]
_MAX_DRAWN_VALUES = 1_000_000
_MOST_DECLINING_UNITS = 10


class Draw(Model):
    """A distribution of markets. Every number is uniform, and independent of the others.

    `min_value` and `max_value` bound one unit's value for `additive`. For `kits` and `pairs` they
    bound a pair: each item is worth a quarter of that, and having both adds a half.
    """

    bidders: Annotated[Whole, Field(ge=1, le=MAX_BIDDERS)] = 4
    items: Annotated[Whole, Field(ge=1, le=MAX_ITEMS)] = 4
    kind: DrawnKind = "kits"
    max_value: Annotated[Whole, Field(ge=1, le=MAX_VALUE)] = 100
    max_supply: Units = 1
    max_cap: Units = 1
    max_reserve: Amount = 0
    min_value: Amount = 0
    common: tuple[Amount, Amount] | None = None
    """The range of a part that is drawn once for each item, and added to everyone's value of it."""
    supply: Units | None = None
    cap: Units | None = None
    shape: Shape = "flat"
    names: tuple[Name, ...] = ()
    wants: tuple[Name, ...] = ()
    """The only items that have a value."""

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        self.check_size(self.bidders)
        if self.min_value > self.max_value:
            raise ValueError("'min_value' is above 'max_value'")
        if self.common and self.common[0] > self.common[1]:
            raise ValueError("'common' is [lowest, highest]")
        for key in ("supply", "cap"):
            if getattr(self, key) and getattr(self, f"max_{key}") > 1:
                raise ValueError(f"give either {key!r}, which is fixed, or 'max_{key}'")
        if self.names and len(self.names) != self.items:
            raise ValueError(f"there are {len(self.names)} names, and 'items' is {self.items}")
        distinct("items", list(self.names))
        if self.wants and self.kind != "additive":
            raise ValueError(f"'wants' is for the kind additive, not {self.kind}")
        one_lot = self.kind == "additive" and self.items == 1 and self.supply
        if self.shape == "declining" and not one_lot:
            raise ValueError('declining values need kind = "additive", items = 1 and a supply')
        if self.shape == "declining" and self.most_wanted > _MOST_DECLINING_UNITS:
            raise ValueError(f"declining values are for at most {_MOST_DECLINING_UNITS} units")
        return self

    def check_size(self, valuations: int) -> None:
        each = self.items if self.kind in ("kits", "additive") else self.items**2 // 4
        if valuations * each > _MAX_DRAWN_VALUES:
            raise ValueError(f"that would draw more than {_MAX_DRAWN_VALUES:,} values")

    @property
    def most_supply(self) -> int:
        return self.supply or self.max_supply

    @property
    def most_wanted(self) -> int:
        return self.cap or self.max_cap

    @property
    def most_common(self) -> int:
        return self.common[1] if self.common else 0

    @property
    def max_price(self) -> int:
        """Above any bundle's value. It comes from the distribution, so it gives no value away."""
        units, cap = self.items * self.most_supply, self.most_wanted
        parts = cap if self.kind in ("kits", "additive") else max(cap, units // 2)
        shared = self.most_common * (1 if self.kind == "additive" else 2)
        return max(parts * (self.max_value + shared), units * self.max_reserve) + 1

    @property
    def tracks(self) -> tuple[list[str], list[str]]:
        first = self.items if self.kind == "additive" else self.items - self.items // 2
        names = list(self.names) or [
            f"a{n + 1}" if n < first else f"b{n - first + 1}" for n in range(self.items)
        ]
        return names[:first], names[first:]

    def market(self, seed: int | str, seats: Sequence["Draw"] = ()) -> Market:
        """`seats` gives each bidder a distribution of their own, over these items."""
        rng, tracks, seats = Random(f"market/{seed}"), self.tracks, seats or [self] * self.bidders
        items = [
            {"name": name, "track": track, "supply": self.supply or rng.randint(1, self.max_supply)}
            for track, names in enumerate(tracks, 1)
            for name in names
        ]
        names = tracks[0] + tracks[1]
        common = _uniform(rng, names, *self.common) if self.common else dict.fromkeys(names, 0)
        bidders = [
            {"name": seat_name(n, len(seats))} | seat._values(rng, tracks, common)
            for n, seat in enumerate(seats)
        ]
        ceiling = max(seat.max_price for seat in seats)
        data = {"name": f"{self.kind} {seed}", "max_price": ceiling, "items": items}
        if self.max_reserve:
            data["seller"] = {"values": _uniform(rng, names, 0, self.max_reserve)}
        return Market(data | {"bidders": bidders})

    def _values(
        self, rng: Random, tracks: tuple[list[str], list[str]], common: dict[str, int]
    ) -> dict[str, Any]:
        def drawn(names: Sequence[str], share: int = 1) -> dict[str, int]:
            own = _uniform(rng, names, self.min_value // share, self.max_value // share)
            return {name: common[name] + value for name, value in own.items()}

        def extra() -> int:
            return rng.randint(self.min_value // 2, self.max_value // 2)

        kind = rng.choice(["kits", "pairs", "additive"]) if self.kind == "mixed" else self.kind
        cap = self.cap or rng.randint(1, self.max_cap)
        if self.shape == "declining":
            (name,) = tracks[0]
            totals = accumulate(sorted((drawn([name])[name] for _ in range(cap)), reverse=True))
            fitting = zip(range(1, (self.supply or 1) + 1), totals, strict=False)
            return {"kind": "bundles", "values": {"+".join([name] * n): x for n, x in fitting}}
        if kind == "additive":
            # A cap across both tracks would make them substitutes, so values stay on one.
            track = list(self.wants) or rng.choice([names for names in tracks if names])
            return {"kind": kind, "values": drawn(track), "cap": cap}
        values = drawn(tracks[0] + tracks[1], 4)
        if kind == "kits":
            return {"kind": kind, "values": values, "cap": cap, "bonus": extra()}
        for a in tracks[0]:
            for b in tracks[1]:
                values[f"{a}+{b}"] = values[a] + values[b] + extra()
        return {"kind": kind, "values": values}


def seat_name(number: int, seats: int) -> str:
    return ascii_uppercase[number] if seats <= 26 else f"B{number + 1}"


def _uniform(rng: Random, names: Sequence[str], least: int, most: int) -> dict[str, int]:
    return {name: rng.randint(least, most) for name in names}


def generate(seed: int | str = 0, **distribution: Any) -> Market:
    """Draw a GSC market. The same arguments always give the same market.

    Keywords, with their defaults: `bidders=4`, `items=4`, `kind="kits"` (or `"pairs"`,
    `"additive"`, `"mixed"`), `max_value=100`, `max_supply=1`, `max_cap=1`, `max_reserve=0`.
    docs/experiments.md has the rest.
    """
    return validate(Draw, distribution).market(seed)
