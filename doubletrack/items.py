"""What is for sale, and the vectors that describe bundles, prices and price moves."""

import itertools
import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import add, mul

from doubletrack.errors import InputError, suggestion
from doubletrack.limits import SMALL_MARKET

Bundle = tuple[int, ...]
"""How many units of each item, in the market's order of items."""

Prices = tuple[int, ...]

Move = tuple[int, ...]
"""A change of prices."""


def dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(map(mul, a, b))


def moved(prices: Prices, move: Sequence[int], times: int = 1) -> Prices:
    return tuple(map(add, prices, move if times == 1 else map(mul, move, itertools.repeat(times))))


@lru_cache(maxsize=256)
def opposite(move: Move) -> Move:
    return tuple([-step for step in move])


def direction(step: int) -> int:
    """1 up, −1 down or 0. A user's mechanism may move a price by more than 1."""
    return (step > 0) - (step < 0)


def left_over(supply: Bundle, bundles: Iterable[Bundle]) -> Bundle:
    return tuple(units - sum(taken) for units, *taken in zip(supply, *bundles, strict=True))


def beyond(bundle: Bundle, other: Bundle) -> Bundle:
    """The units of the bundle that the other one lacks."""
    return tuple(max(0, own - theirs) for own, theirs in zip(bundle, other, strict=True))


@lru_cache(maxsize=64)
def all_bundles(supply: Bundle) -> tuple[Bundle, ...]:
    """Every bundle within `supply`, in lexicographic order. For small markets only."""
    return tuple(itertools.product(*(range(units + 1) for units in supply)))


@dataclass(frozen=True)
class Items:
    """The items of a market: their names, their tracks (1 or 2) and their supplies."""

    names: tuple[str, ...]
    tracks: tuple[int, ...]
    supply: Bundle

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def signs(self) -> Move:
        """+1 for track 1 and −1 for track 2: the way each price moves in the first phase."""
        return tuple(1 if track == 1 else -1 for track in self.tracks)

    @cached_property
    def nothing(self) -> Bundle:
        return (0,) * len(self)

    @cached_property
    def small(self) -> bool:
        """Whether there are few enough bundles to list them all."""
        return math.prod(units + 1 for units in self.supply) <= SMALL_MARKET

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name.casefold(): item for item, name in enumerate(self.names)}

    @cached_property
    def by_name(self) -> dict[str, int]:
        """Each item's position, by its name exactly as it is spelt here."""
        return {name: item for item, name in enumerate(self.names)}

    def position(self, name: str) -> int:
        """Where an item stands in every bundle and price vector. Letter case does not matter."""
        if name in self.by_name:
            return self.by_name[name]
        item = self._positions.get(unicodedata.normalize("NFC", name.strip()).casefold())
        if item is None:
            raise InputError(f"there is no item {name.strip()!r}; {suggestion(name, self.names)}")
        return item

    def units(self, text: str) -> tuple[int, ...]:
        """The position of each unit in a text such as `"oak+oak+stool"`, in order."""
        return tuple(sorted(map(self.position, text.split("+")))) if text.strip() else ()

    def bundle(self, contents: str | Mapping[str, int]) -> Bundle:
        """The bundle written as `"oak+oak+stool"` or `{"oak": 2, "stool": 1}`."""
        counts = [0] * len(self)
        if isinstance(contents, str):
            for item in self.units(contents):
                counts[item] += 1
        else:
            for name, units in contents.items():
                counts[self.position(name)] += units
        return tuple(counts)

    def key(self, bundle: Bundle) -> str:
        """The bundle as a market file writes it: `oak+oak+stool`."""
        return "+".join(name for name, n in zip(self.names, bundle, strict=True) for _ in range(n))

    def bundles(self) -> tuple[Bundle, ...]:
        """Every bundle, starting with the empty one. Only a small market can list them."""
        if not self.small:
            raise InputError(f"this market has more than {SMALL_MARKET} bundles: too many to list")
        return all_bundles(self.supply)

    def counts(self, bundle: Bundle) -> dict[str, int]:
        return {name: units for name, units in zip(self.names, bundle, strict=True) if units}

    def describe(self, bundle: Bundle) -> str:
        """A bundle in words: `2 oak + stool`, or `nothing`."""
        return describe_counts(self.counts(bundle))


def describe_counts(counts: Mapping[str, int]) -> str:
    parts = [name if units == 1 else f"{units} {name}" for name, units in counts.items()]
    return " + ".join(parts) or "nothing"
