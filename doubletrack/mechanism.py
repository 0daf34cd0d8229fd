"""What a user's own mechanism is, and what it is allowed to see: bids, and never values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from random import Random

from doubletrack.bids.bid import Bid
from doubletrack.items import Bundle, Items, Move, Prices, dot
from doubletrack.solvers.best_moves import BestMoves


@dataclass(frozen=True)
class Bidding:
    """One market in one round, with its bids in."""

    items: Items
    market: str
    round: int
    prices: Prices
    bids: Mapping[str, Bid]
    sellers_bid: Bid
    usual_move: Move
    """What the base would do. All zeros if it would stop."""
    usual_allocation: Mapping[str, Bundle] | None
    """What the base would hand out, if it would stop and the bids fit."""
    _way: int = field(repr=False)
    _seed: int = field(repr=False)
    _solver: BestMoves = field(repr=False)

    @cached_property
    def rng(self) -> Random:
        """Seeded by the auction, the round and the market, so that a replay draws the same."""
        return Random(f"mechanism/{self._seed}/{self.round}/{self.market}")

    def gain(self, move: Sequence[int]) -> int:
        """gain(δ) = Σ over bids of (min over x in the bid of δ·x) − δ·s  (Sun and Yang, 4.9)"""
        if len(move) != len(self.items):
            raise ValueError(f"a move has {len(self.items)} numbers, not {len(move)}")
        return self._solver.gain(self._all_bids, move)

    def best_move(self, way: int | None = None, including: Iterable[int] = ()) -> Move:
        """A move of greatest gain: δ if `way` is 1, −δ if it is −1, and by default as the base.

        It is the smallest that moves every item, among the positions in `including`, that some
        best move does. It lowers no price below zero, and with no gain nothing moves.
        """
        if way not in (None, 1, -1):
            raise ValueError(f"way is 1 or -1, not {way!r:.40}")
        return self._solver.best(self._all_bids, self.prices, way or self._way, including)

    @property
    def _all_bids(self) -> list[Bid]:
        return [*self.bids.values(), self.sellers_bid]


@dataclass(frozen=True)
class Sale:
    """What one bidder has won, in an auction that has cleared."""

    items: Items
    bidder: str
    allocation: Mapping[str, Bundle]
    prices: Prices | None
    """The main market's last. Sealed bids have none, unless they sell at one price."""
    offer: int | None
    """With sealed bids: what the bidder's sheet says that the bundle is worth."""
    usual_payment: int
    """What the base would charge."""

    @property
    def bundle(self) -> Bundle:
        return self.allocation[self.bidder]

    @property
    def cost(self) -> int:
        """Of the bundle, at the `prices`."""
        if self.prices is None:
            raise ValueError("sealed bids have no prices, so a bundle has an offer and no cost")
        return dot(self.prices, self.bundle)


class Mechanism:
    """A built-in mechanism, the `base`, with whichever of these methods a subclass overrides.

    In each round, each market calls `move` on a copy of its own, and `allocate` if nothing moved.
    When all have cleared, `pay` is called for each bidder. Whatever they return is checked.
    """

    base: str = "idt"

    def move(self, bidding: Bidding) -> Sequence[int] | Mapping[str, int]:
        """The change in each price, as `(1, 0)` or `{"oak": 1}`. No change stops the market."""
        return bidding.usual_move

    def allocate(self, bidding: Bidding) -> Mapping[str, Sequence[int]] | None:
        """A bundle from each bidder's bid, which ends the market. None leaves it frozen."""
        return bidding.usual_allocation

    def pay(self, sale: Sale) -> int:
        """What the bidder pays, in price steps."""
        return sale.usual_payment
