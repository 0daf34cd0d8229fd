"""One market's bids in one round, and the questions that the auctioneer asks of them."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from doubletrack.bids.bid import Bid
from doubletrack.bids.exchange import exchangeable
from doubletrack.items import Bundle, Items, Move, opposite
from doubletrack.solvers import enumeration, exact
from doubletrack.solvers.paths import NotConvex, Paths, misfits


class Demand:
    """Picks the method. Every method gives the same move, so the choice is only one of speed."""

    def __init__(self, items: Items, signs: Move, *, by_paths: bool = False) -> None:
        self.items, self.supply = items, items.supply
        self.bids: Sequence[Bid] = ()
        """The bidders' bids, and last the seller's."""
        self._small = items.small
        self._signs = {1: signs, -1: opposite(signs)}
        self._gains = enumeration.gains_each_way(signs, items.supply) if items.small else None
        self._paths = Paths(signs, items.supply) if by_paths or not items.small else None

    def best_move(self, way: int, within: Collection[int] | None = None) -> tuple[int, Move]:
        """The smallest move of greatest gain, and that gain. With no gain, nothing moves.

        gain(δ) = Σ over bids of (min over x in the bid of δ·x) − δ·s  (Sun and Yang, 4.9)

        `way` is 1 for δ and −1 for −δ. Only the items `within` may move.
        """
        if self._paths:
            with suppress(NotConvex):
                self._paths.load(self.bids)
                return self._paths.best_move(way, within)
        if self._gains:
            return self._gains[way].best_move(self.bids, within)
        return exact.best_move(self.bids, self._signs[way], self.supply, within)

    def allocate(self) -> list[Bundle] | None:
        """A bundle from each bid such that they add up to the supply, selling as much as it can."""
        if self._small:
            return enumeration.allocate(self.bids, self.supply)
        try:
            # A fresh flow, so that who gets what does not depend on earlier rounds.
            return Paths(self._signs[1], self.supply).allocate(self.bids)
        except NotConvex:
            return exact.allocate(self.bids, self.supply)

    def misfits(self) -> list[int]:
        """Why prices are frozen: the places of bids that no GSC valuation would make.

        A small market gives all of them, and a large one at least one.
        """
        if not self._small:
            return misfits(self.bids, self._signs[1], self.supply)
        lists = enumerate(map(enumeration.listed, self.bids))
        return [place for place, bundles in lists if not exchangeable(bundles, self._signs[1])]
