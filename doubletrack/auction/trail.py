"""The path that one market's prices have taken, less the loops that have been erased from it."""

from collections.abc import Iterator, Sequence
from operator import sub
from typing import NamedTuple

from doubletrack.bids.bid import Bid
from doubletrack.items import Move, Prices, dot, moved


class Leg(NamedTuple):
    """`length` rounds with the same bids and move. `losses` are the A_j at its start."""

    start: Prices
    move: Move
    length: int
    losses: Sequence[int]
    bids: Sequence[Bid]

    def points(self) -> Iterator[Prices]:
        """The prices at which the bids were made."""
        return (moved(self.start, self.move, rounds) for rounds in range(self.length))

    def after(self, rounds: int) -> "Leg":
        """What is left of the leg after so many of its rounds."""
        losses = [
            loss + rounds * bid.least(self.move)
            for loss, bid in zip(self.losses, self.bids, strict=True)
        ]
        start = moved(self.start, self.move, rounds)
        return Leg(start, self.move, self.length - rounds, losses, self.bids)

    def rounds_to(self, prices: Prices) -> int | None:
        """After how many of its rounds the leg is at these prices, if it ever is."""
        rounds = dot(self.move, _gap(prices, self.start)) // dot(self.move, self.move)
        on_it = 0 <= rounds < self.length and moved(self.start, self.move, rounds) == prices
        return rounds if on_it else None


class Trail:
    def __init__(self) -> None:
        self.legs: list[Leg] = []
        self._starts: dict[Prices, int] = {}
        self._long: list[int] = []

    def add(self, leg: Leg) -> None:
        self._starts[leg.start] = len(self.legs)
        if leg.length > 1:
            self._long.append(len(self.legs))
        self.legs.append(leg)

    def cut_loop(self, prices: Prices) -> list[Leg]:
        """If the trail has been at these prices, remove all that followed, and return it."""
        place, rounds = self._starts.get(prices), 0
        for long in self._long if place is None else ():
            if found := self.legs[long].rounds_to(prices):
                place, rounds = long, found
        if place is None:
            return []
        first, *others = loop = self.legs[place:]
        del self.legs[place:]
        self._long = [long for long in self._long if long < place]
        for leg in loop:
            del self._starts[leg.start]
        if rounds:
            self.add(first._replace(length=rounds))
        return [first.after(rounds), *others]

    def rounds_clear(self, start: Prices, move: Move, most: int) -> int:
        """How many of `most` moves from `start` it takes to meet the trail; or else `most`."""
        ahead = Leg(moved(start, move), move, most, (), ())
        for leg in self.legs:
            for prices in _crossings(ahead, leg):
                if (rounds := ahead.rounds_to(prices)) is not None:
                    most = min(most, rounds + 1)
        return most


def _crossings(ahead: Leg, leg: Leg) -> list[Prices]:
    """Points of `leg`, among which is the first that `ahead` meets, if it meets any.

    Lines that are not parallel meet where start + t·a = leg.start + u·b, solved for u by dot
    products with a and b. Parallel ones first meet at an end of one of them.
    """
    a, b, gap = ahead.move, leg.move, _gap(leg.start, ahead.start)
    if determinant := dot(a, a) * dot(b, b) - dot(a, b) ** 2:
        places = [(dot(a, b) * dot(a, gap) - dot(a, a) * dot(b, gap)) // determinant]
    else:
        places = [0, leg.length - 1, -dot(b, gap) // dot(b, b)]
    return [moved(leg.start, b, place) for place in places if 0 <= place < leg.length]


def _gap(prices: Prices, start: Prices) -> list[int]:
    return list(map(sub, prices, start))
