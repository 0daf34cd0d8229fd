"""Bots that bid as if their values were some fixed, perhaps false, ones."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from doubletrack.strategy import Seat, Strategy
from doubletrack.valuations import Valuation
from doubletrack.valuations.spec import Amount, Kind

Money = Annotated[Decimal, Field(ge=0, le=10**18)]


@dataclass
class Sincere(Strategy):
    """Bids every bundle that makes the most profit."""


@dataclass
class Shade(Strategy):
    """Understates every value by the same factor."""

    factor: Annotated[float, Field(ge=0, le=1)] = 0.8

    def report(self, seat: Seat) -> Valuation:
        return seat.values.scaled(self.factor)


@dataclass
class Inflate(Strategy):
    """Overstates every value by the same factor."""

    factor: Annotated[float, Field(ge=1, le=100)] = 1.25

    def report(self, seat: Seat) -> Valuation:
        return seat.values.scaled(self.factor)


@dataclass
class Pretend(Strategy):
    """Follows any false valuation, written as in a market file. What is left out stays true."""

    values: dict[str, Money] | None = None
    kind: Kind | None = None
    cap: Amount | None = None
    bonus: Money | None = None

    def report(self, seat: Seat) -> Valuation:
        given = {field: value for field, value in vars(self).items() if value is not None}
        if self.values:
            given["values"] = {key: seat.unit.steps(each) for key, each in self.values.items()}
        if self.bonus is not None:
            given["bonus"] = seat.unit.steps(self.bonus)
        if self.kind not in (None, seat.values.spec.kind):
            given = {"cap": None, "bonus": 0} | given
        return seat.values.replace(**given)


@dataclass
class ReduceDemand(Strategy):
    """Asks for fewer units than it wants, to keep down the price of the rest.

    This is the classic way to beat a uniform price (Ausubel and Cramton's demand reduction).
    """

    units: Annotated[int, Field(ge=1)] = 1

    def report(self, seat: Seat) -> Valuation:
        values, items = seat.values, seat.items
        wanted = values.wanted()
        # Both tracks shrink together, because a cap across them would not be GSC.
        per_track = [
            sum(n for n, its in zip(wanted, items.tracks, strict=True) if its == track)
            for track in (1, 2)
        ]
        cap = max(1, max(per_track) - self.units)
        if cap >= max(per_track):
            return values
        if values.spec.kind == "kits":
            return values.replace(cap=cap)
        singles, bonus = _single_values(values), 0
        if all(per_track):
            separately = values.replace(kind="additive", values=singles, cap=None, bonus=0)
            bonus = max(0, values.value(wanted) - separately.value(wanted)) // min(per_track)
        return values.replace(kind="kits", values=singles, cap=cap, bonus=bonus)


@dataclass
class HideComplements(Strategy):
    """Bids as if having items of both tracks together added nothing."""

    def report(self, seat: Seat) -> Valuation:
        values = seat.values
        if values.spec.kind in ("additive", "kits"):
            return values.replace(bonus=0)
        one_track = {
            key: value
            for key, value in values.spec.values.items()
            if len({seat.items.tracks[item] for item in seat.items.units(key)}) == 1
        }
        if values.spec.kind == "pairs":
            return values.replace(values=one_track)
        if not seat.items.small:
            return values.replace(kind="kits", values=_single_values(values))
        return values.replace(values=_tracks_apart(values))


def _single_values(values: Valuation) -> dict[str, int]:
    return {name: values.value(values.items.bundle(name)) for name in values.items.names}


def _tracks_apart(values: Valuation) -> dict[str, int]:
    items, table = values.items, {}
    for bundle in items.bundles()[1:]:
        parts = [
            tuple(n * (its == track) for n, its in zip(bundle, items.tracks, strict=True))
            for track in (1, 2)
        ]
        table[items.key(bundle)] = sum(map(values.value, parts))
    return table
