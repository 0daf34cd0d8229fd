"""Bots whose bids change with the round, by chance, or with what rivals have done."""

from dataclasses import dataclass, field
from operator import sub
from random import Random
from typing import Annotated

from pydantic import Field

from doubletrack.bids.checks import BidLike
from doubletrack.items import Bundle, dot
from doubletrack.strategy import Strategy, View

Chance = Annotated[float, Field(ge=0, le=1)]
Rounds = Annotated[int, Field(ge=0)]


def _random_bundles(view: View) -> list[Bundle]:
    count = view.rng.randint(1, 3)
    return [tuple(view.rng.randint(0, units) for units in view.items.supply) for _ in range(count)]


@dataclass
class Tremble(Strategy):
    """Means to be sincere, but now and then its hand slips and it bids at random."""

    chance: Chance = 0.05

    def bid(self, view: View) -> BidLike:
        return _random_bundles(view) if view.rng.random() < self.chance else super().bid(view)


@dataclass
class RandomBids(Strategy):
    """Bids random bundles for some rounds, and sincerely afterwards."""

    rounds: Rounds = 20

    def bid(self, view: View) -> BidLike:
        return _random_bundles(view) if view.round <= self.rounds else super().bid(view)


@dataclass
class DropTies(Strategy):
    """Names only one of its best bundles, as people tend to."""

    def bid(self, view: View) -> BidLike:
        habit = Random(view.seat.seed)
        taste = [habit.randint(-9, 9) for _ in view.prices]
        return [view.values.demand(view.prices).cheapest(taste)]


def swing(view: View, every: int) -> BidLike:
    """One true best bundle: the one that pushes the clock on, until prices have to come back.

    In every n-th round all ties are named, which lets the clock pass before it stalls.
    """
    best = view.values.demand(view.prices)
    return [best.cheapest([-sign for sign in view.items.signs])] if view.round % every else best


@dataclass
class Zigzag(Strategy):
    """Swings the main market's prices to and fro, and so raises every rival's bill.

    Each swing adds to A_j a loss that never happened. The audit sees nothing wrong, since
    every bundle that it names is truly a best one.
    """

    every: Annotated[int, Field(ge=1)] = 7

    def bid(self, view: View) -> BidLike:
        return swing(view, self.every) if view.without is None else super().bid(view)


@dataclass
class DropOut(Strategy):
    """Is sincere for some rounds, and from then on wants nothing."""

    rounds: Rounds = 10

    def bid(self, view: View) -> BidLike:
        return super().bid(view) if view.round <= self.rounds else [view.items.nothing]


@dataclass
class Stall(Strategy):
    """Tries to keep the auction from ever ending, by bidding what cannot fit.

    It insists on everything until the rivals leave some of track 1 over. Then it bids for every
    bundle except what they leave, which freezes the prices. It needs to see their bids and to
    list the bundles; failing that it keeps insisting, and ends up with the lot.
    """

    def bid(self, view: View) -> BidLike:
        items = view.items
        if not items.small or not view.last_bids:
            return [items.supply]
        leftovers = {items.supply}
        for bid in view.last_bids.values():
            wanted = [bundle for bundle in items.bundles() if bundle in bid]
            rests = {tuple(map(sub, left, bundle)) for left in leftovers for bundle in wanted}
            leftovers = {rest for rest in rests if min(rest) >= 0}
        first = [track == 1 for track in items.tracks]
        if not leftovers or not all(dot(first, left) for left in leftovers):
            return [items.supply]
        return [bundle for bundle in items.bundles() if bundle not in leftovers] or [items.supply]


@dataclass
class ForceNegative(Strategy):
    """Shuns whatever is free, to push its price below zero.

    It cannot succeed: the seller will always keep a free item, so lowering it never gains.
    """

    def bid(self, view: View) -> BidLike:
        best = view.values.demand(view.prices).smallest(len(view.items))
        return [tuple(n if price else 0 for n, price in zip(best, view.prices, strict=True))]


@dataclass
class Adapt(Strategy):
    """Offers to settle for what the rivals' last bids leave over, if that is nearly as good."""

    share: Chance = 0.5
    """The part of its best profit that is enough."""

    def bid(self, view: View) -> BidLike:
        size, sincere = len(view.items), view.values.demand(view.prices)
        taken = [bid.smallest(size) for bid in view.last_bids.values()]
        left = [
            max(0, units - sum(x[i] for x in taken)) for i, units in enumerate(view.items.supply)
        ]
        modest = tuple(map(min, sincere.smallest(size), left))
        profit = view.values.value(modest) - dot(view.prices, modest)
        content = profit > 0 and profit >= self.share * view.values.surplus(view.prices)
        return [modest] if content and modest not in sincere else sincere


@dataclass
class Script(Strategy):
    """Makes the listed bids in the main market, by round, and is otherwise sincere."""

    bids: dict[int, list[str]] = field(default_factory=dict)

    def bid(self, view: View) -> BidLike:
        if view.without is None and view.round in self.bids:
            return self.bids[view.round]
        return super().bid(view)
