"""What every kind of valuation can do."""

from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any, ClassVar, NamedTuple

from pydantic import ValidationError

from doubletrack.bids.bid import Bid
from doubletrack.errors import InputError
from doubletrack.items import Bundle, Items, Move, Prices, all_bundles, moved
from doubletrack.limits import MAX_VALUE
from doubletrack.valuations.listed import listed_peak
from doubletrack.valuations.spec import ValuationSpec


class Offer(NamedTuple):
    """The worth of some units together. `units` names an item once for each unit of it."""

    units: tuple[int, ...]
    value: int


class Limit(NamedTuple):
    """Σ weight × (times the offer is taken) ≤ bound, with weights by the offer's position."""

    weights: dict[int, int]
    bound: int


class Valuation(ABC):
    """A bidder's value for every bundle. More is never worth less, and nothing is worth 0."""

    kinds: ClassVar[dict[str, type["Valuation"]]] = {}
    """By the name that a file gives them. The package fills this in."""

    def __init__(self, spec: ValuationSpec, items: Items) -> None:
        self.spec = spec
        self.items = items
        # Plain names of single items cannot be wrong, and a large table has millions of them.
        self._is_plain = spec.values.keys() <= items.by_name.keys()
        if not self._is_plain:
            self._offers = _read_offers(spec, items)
        self._recent: dict[Prices, tuple[int, Bid]] = {}

    @cached_property
    def _offers(self) -> list[Offer]:
        position = self.items.by_name
        return [Offer((position[name],), value) for name, value in self.spec.values.items()]

    def _unit_values(self) -> list[int]:
        """What is written for each item alone."""
        if self._is_plain:
            return list(map(self.spec.values.get, self.items.names, repeat(0)))
        alone = dict(self._offers)
        return [alone.get((item,), 0) for item in range(len(self.items))]

    def __repr__(self) -> str:
        return f"Valuation({self.spec.model_dump(exclude_defaults=True)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Valuation) and (self.spec, self.items) == (other.spec, other.items)

    def __hash__(self) -> int:
        return hash((self.spec.kind, frozenset(self._offers)))

    @abstractmethod
    def value(self, bundle: Bundle) -> int:
        """What the bundle is worth."""

    def demand(self, prices: Prices) -> Bid:
        """The sincere bid D(p): every bundle that maximises value − cost."""
        return self._peak(tuple(prices))[1]

    def surplus(self, prices: Prices) -> int:
        """V(p) = max of value − cost."""
        return self._peak(tuple(prices))[0]

    def wanted(self) -> Bundle:
        """A smallest bundle that is worth as much as the whole supply."""
        return self.demand(self.items.nothing).smallest(len(self.items))

    def same_as(self, other: "Valuation") -> bool:
        """Whether every bundle is worth the same; in a large market, whether it reads alike."""
        if self.items.small:
            return self.all_values == other.all_values
        return self._essence() == other._essence()

    def _essence(self) -> object:
        spec = self.spec
        cap = 1 if spec.kind == "kits" and spec.cap is None else spec.cap
        return spec.kind, cap, spec.bonus, {offer for offer in self._offers if offer.value}

    def replace(self, **fields: Any) -> "Valuation":
        """The same valuation with another `kind`, `values`, `cap` or `bonus`, as in a file."""
        try:
            spec = ValuationSpec.model_validate(self.spec.model_dump() | fields)
        except ValidationError as error:
            problem = error.errors()[0]
            raise InputError(": ".join([*map(str, problem["loc"]), problem["msg"]])) from None
        return self.kinds[spec.kind](spec, self.items)

    def scaled(self, factor: float) -> "Valuation":
        """Every written value times `factor`, rounded down."""
        exact = Fraction(str(factor))

        def scale(value: int) -> int:
            return min(int(value * exact), MAX_VALUE)

        values = {key: scale(value) for key, value in self.spec.values.items()}
        return self.replace(values=values, bonus=scale(self.spec.bonus))

    @property
    def top_unit_value(self) -> int:
        """A bound on what one more unit can add, and so on any price that is worth paying."""
        return max(self.spec.values.values(), default=0) + self.spec.bonus

    def program(self) -> tuple[list[Offer], list[Limit]]:
        """A bundle's value is the best total of offers that fit in it and keep to the limits."""
        return self._offers, []

    def steady(self, prices: Prices, move: Move, most: int) -> int:
        """For how many rounds, up to `most`, demand stays the same while prices repeat `move`.

        V is convex and piecewise linear along the move. Newton's method finds its first kink
        in a number of steps that does not depend on the size of the values.
        """
        top, bid = self._peak(prices)
        if not bid.level(move):
            return 1
        slope = bid.least(move)
        while most > 1:
            far_top, far_bid = self._peak(_ahead(prices, move, most - 1))
            far_slope = far_bid.least(move)
            if far_slope == slope:
                break
            lag = top - (far_top + (most - 1) * far_slope)
            most = -(-lag // (slope - far_slope))
        return most

    @abstractmethod
    def _compact_peak(self, prices: Prices) -> tuple[int, Bid]:
        """V(p) and D(p), without listing bundles."""

    def _all_values(self) -> list[int]:
        return [self.value(bundle) for bundle in all_bundles(self.items.supply)]

    @cached_property
    def all_values(self) -> list[int]:
        """Every bundle's, in a small market."""
        return self._all_values()

    def _peak(self, prices: Prices) -> tuple[int, Bid]:
        # Markets often stand at the same prices, and then share one answer.
        peak = self._recent.get(prices)
        if peak is None:
            if len(prices) != len(self.items):
                raise InputError(f"there are {len(self.items)} items, but {len(prices)} prices")
            if len(self._recent) >= 32:
                self._recent.clear()
            if self.items.small:
                peak = listed_peak(self.all_values, self.items.supply, prices)
            else:
                peak = self._compact_peak(prices)
            self._recent[prices] = peak
        return peak


_ahead = lru_cache(maxsize=8)(moved)
"""One bidder after another looks to the same prices."""


def _read_offers(spec: ValuationSpec, items: Items) -> list[Offer]:
    written: dict[tuple[int, ...], str] = {}
    for key in spec.values:
        units = items.units(key)
        if not units:
            raise InputError("a value needs the name of an item")
        if units in written:
            raise InputError(f"{key!r} repeats {written[units]!r}; give each one value")
        if len(units) > 1 and spec.kind in ("additive", "kits"):
            raise InputError(
                f"{key!r} is a bundle, but the kind {spec.kind} values single items; "
                "use the kind pairs or bundles"
            )
        if len(units) > 1 and spec.kind == "pairs":
            if sorted(items.tracks[item] for item in units) != [1, 2]:
                raise InputError(
                    f"{key!r} is not one item of each track, as the kind pairs needs; "
                    "use the kind bundles"
                )
        elif any(units.count(item) > items.supply[item] for item in set(units)):
            raise InputError(f"{key!r} has more units than are for sale")
        written[units] = key
    return [Offer(units, spec.values[key]) for units, key in written.items()]
