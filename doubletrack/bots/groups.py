"""Bots that act together. Each member runs the same strategy and names the others."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from doubletrack.auction.mechanisms import mechanism
from doubletrack.bids.amend import nothing
from doubletrack.bids.checks import BidLike
from doubletrack.bots.dynamic import Zigzag, swing
from doubletrack.bots.rivals import check_rival, generous_values
from doubletrack.errors import InputError
from doubletrack.limits import MAX_VALUE
from doubletrack.strategy import Seat, Strategy, View
from doubletrack.valuations import Valuation

Names = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda text: text.split("+") if isinstance(text, str) else text),
]


@dataclass
class GroupStrategy(Strategy):
    """Is played in several seats. A tournament tells each its partners, and adds their payoffs."""

    partners: Names = ()
    """The other members' seats. In a text, `B` or `B+C`."""

    def _check_seat(self, seat: Seat) -> None:
        if isinstance(self.partners, str):
            raise InputError(f"partners is a tuple of names, such as ({self.partners!r},)")
        for partner in self.partners:
            check_rival(seat, partner)


@dataclass
class Accomplice(GroupStrategy):
    """What the built-in groups share."""

    def _turf(self, seat: Seat) -> list[int]:
        """The items left to this member: a track each, or with one track, every n-th item."""
        members = sorted([seat.name, *self.partners])
        rank, tracks = members.index(seat.name), seat.items.tracks
        if len(set(tracks)) == len(members):
            return [item for item, track in enumerate(tracks) if track == rank + 1]
        return list(range(rank, len(tracks), len(members)))


@dataclass
class Ring(Accomplice):
    """A bidding ring. Under rebates, members favour each other in the markets without them.

    With no such markets to work through, they hold prices down by shading together.
    """

    factor: Annotated[float, Field(ge=0, le=1)] = 0.7

    def report(self, seat: Seat) -> Valuation:
        return seat.values if mechanism(seat.mechanism).rebates else seat.values.scaled(self.factor)

    def bid(self, view: View) -> BidLike:
        values = generous_values(view.seat) if view.without in self.partners else view.reported
        return values.demand(view.prices)


@dataclass
class Cartel(Accomplice):
    """Is sincere in the main market, and lowers its partners' bills in the markets without them.

    With no partners named, everyone is one. The tactics are made for the three defences: `greedy`
    insists on everything for as long as the round cap allows, `zigzag` passes the audit, and
    `nothing` keeps those markets' prices, and so the guard's lower bound, at their least.
    """

    tactic: Literal["greedy", "zigzag", "nothing"] = "greedy"

    def bid(self, view: View) -> BidLike:
        if view.without is None or view.without not in (self.partners or view.seat.rivals):
            return super().bid(view)
        if self.tactic == "zigzag":
            return swing(view, Zigzag.every)
        if self.tactic == "nothing":
            return nothing(view.items, view.prices)
        # Prices must come all the way back within the usual cap of 100 + 10·max_price rounds.
        greedy = view.round <= 4 * view.seat.max_price
        return [view.items.supply] if greedy else super().bid(view)


@dataclass
class ColludingLosers(Accomplice):
    """Each claims the highest possible value for its best item on a track of its own.

    Against a rival who needs both tracks, neither then displaces anyone alone, and VCG charges
    them little (Ausubel and Milgrom, The Lovely but Lonely Vickrey Auction).
    """

    def report(self, seat: Seat) -> Valuation:
        names = [seat.items.names[item] for item in self._turf(seat)]
        names.sort(key=lambda name: -seat.values.value(seat.items.bundle(name)))
        values = dict.fromkeys(names[:1], min(seat.max_price, MAX_VALUE))
        return seat.values.replace(kind="additive", values=values, cap=1, bonus=0)


@dataclass
class Shills(Accomplice):
    """One bidder in several seats. Each seat offers the whole bundle's value for its part of it."""

    def report(self, seat: Seat) -> Valuation:
        wanted = seat.values.wanted()
        part = {seat.items.names[item]: wanted[item] for item in self._turf(seat) if wanted[item]}
        units = sum(part.values())
        each = min(seat.values.value(wanted) // max(units, 1), MAX_VALUE)
        values = dict.fromkeys(part, each)
        return seat.values.replace(kind="additive", values=values, cap=units, bonus=0)
