"""Moves of greatest gain besides the smallest, in a market of any size.

With GSC bids, gain is supermodular in the set of items that move, so the best sets are closed under
union. One more bid, which adds 1 to the gain of every move of item i, makes the smallest best move
the smallest that holds i, if any best move does.
"""

from collections.abc import Iterable, Sequence

from doubletrack.bids.bid import Bid, ListBid
from doubletrack.items import Items, Move, Prices, dot
from doubletrack.solvers.demand import Demand


class BestMoves:
    """For one market. It keeps its flow from round to round."""

    def __init__(self, items: Items, signs: Move) -> None:
        self._items, self._signs = items, signs
        self._demand = Demand(items, signs)

    def gain(self, bids: Sequence[Bid], move: Sequence[int]) -> int:
        return sum(bid.least(move) for bid in bids) - dot(move, self._items.supply)

    def best(self, bids: Sequence[Bid], prices: Prices, way: int, including: Iterable[int]) -> Move:
        """The smallest best move, joined with the smallest that holds each item of `including`.

        A free item is never lowered. The seller would keep it all, so lowering it gains nothing,
        and leaving it out of a best move leaves a best move.
        """
        best, smallest = self._smallest(bids, way, self._items.nothing)
        steps = [way * sign for sign in self._signs]
        joined = list(smallest)
        for item in including if best else ():
            if not joined[item] and prices[item] + steps[item] >= 0:
                favour = [0] * len(steps)
                favour[item] = steps[item]
                gain, holding = self._smallest(bids, way, tuple(favour))
                if gain > best:
                    joined = [old or new for old, new in zip(joined, holding, strict=True)]
        # Other bids need not be supermodular, and the union of two best moves may then gain less.
        still_best = tuple(joined) == smallest or self.gain(bids, joined) == best
        return tuple(joined) if still_best else smallest

    def _smallest(self, bids: Sequence[Bid], way: int, favour: Move) -> tuple[int, Move]:
        self._demand.bids = [ListBid((favour,)), *bids]
        return self._demand.best_move(way)
