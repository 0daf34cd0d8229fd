"""The forms of a bid, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import eq

from doubletrack.bids.circulation import HUB, Arc, cheapest
from doubletrack.items import Bundle, Move, dot, opposite

_MOST_MOVES_KEPT = 64
_MOST_ARCS_KEPT = 32
Shape = tuple[tuple[int, int, int, int], ...]
"""A network's arcs without their items."""


class Bid(ABC):
    """A non-empty set of bundles: "at these prices, any one of these will do"."""

    @abstractmethod
    def __contains__(self, bundle: Bundle) -> bool: ...

    @abstractmethod
    def cheapest(self, weights: Sequence[int]) -> Bundle:
        """A bundle x of the bid with the least weights·x."""

    @property
    def parts(self) -> tuple["Bid", ...]:
        """Lists and networks that together hold the same bundles."""
        return (self,)

    def least(self, weights: Sequence[int]) -> int:
        """min over the bid of weights·x. For a price move, this is Sun and Yang's (4.10)."""
        if type(weights) is not tuple:
            return self._least(weights)
        # The same bid meets the same few moves, round after round and market after market.
        known = self._leasts
        if (least := known.get(weights)) is None:
            if len(known) >= _MOST_MOVES_KEPT:
                known.clear()
            # Bids are shared, and a bot's 1.0 must not come back as the answer to our 1.
            if type(least := self._least(weights)) is int:
                known[weights] = least
        return least

    @cached_property
    def _leasts(self) -> dict[Move, int]:
        return {}

    def _least(self, weights: Sequence[int]) -> int:
        return dot(weights, self.cheapest(weights))

    def smallest(self, size: int) -> Bundle:
        """A bundle with the fewest units, in a market of `size` items."""
        return self.cheapest((1,) * size)

    def level(self, weights: Sequence[int]) -> bool:
        """Whether weights·x is the same for every bundle of the bid."""
        return self.least(weights) == -self.least(opposite(tuple(weights)))


@dataclass(frozen=True)
class ListBid(Bid):
    """The listed bundles, sorted and without repeats.

    `extras` holds (item, supply) for items that may be added to any of them, up to the supply.
    That keeps free items from doubling the list each. Bids in small markets never have extras.
    """

    bundles: tuple[Bundle, ...]
    extras: tuple[tuple[int, int], ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.bundles, self.extras))

    @cached_property
    def _members(self) -> frozenset[Bundle]:
        return frozenset(self.bundles)

    @cached_property
    def varying(self) -> list[int]:
        """The items whose count is not the same throughout the bid."""
        columns = enumerate(zip(*self.bundles, strict=True))
        differing = {item for item, counts in columns if len(set(counts)) > 1}
        return sorted(differing.union(item for item, _ in self.extras))

    def __contains__(self, bundle: Bundle) -> bool:
        if not self.extras:
            return bundle in self._members
        return any(all(map(eq, bundle, self._topped_up(base, bundle))) for base in self.bundles)

    def _least(self, weights: Sequence[int]) -> int:
        if self.extras:
            return super()._least(weights)
        return min([dot(weights, bundle) for bundle in self.bundles])

    def level(self, weights: Sequence[int]) -> bool:
        return (len(self.bundles) == 1 and not self.extras) or super().level(weights)

    def _topped_up(self, base: Bundle, towards: Bundle) -> Bundle:
        counts = list(base)
        for item, supply in self.extras:
            counts[item] = min(max(base[item], towards[item]), supply)
        return tuple(counts)

    def cheapest(self, weights: Sequence[int]) -> Bundle:
        bundles = self.bundles
        if self.extras:
            wanted = [0] * len(weights)
            for item, supply in self.extras:
                wanted[item] = supply if weights[item] < 0 else 0
            bundles = tuple(self._topped_up(base, tuple(wanted)) for base in bundles)
        return min(bundles, key=lambda bundle: dot(weights, bundle))


@dataclass(frozen=True)
class NetworkBid(Bid):
    """The bundles that circulations in a small network carry on its item arcs.

    Each item has at most one arc, which starts or ends at the hub; an item without one is not
    wanted. An arc from the hub to itself is an item whose count depends on no other.
    """

    arcs: tuple[Arc, ...]

    @cached_property
    def linked(self) -> list[Arc]:
        return [arc for arc in self.arcs if arc.tail != HUB or arc.head != HUB]

    def __contains__(self, bundle: Bundle) -> bool:
        unplaced, pinned = list(bundle), []
        for arc in self.arcs:
            if arc.item is not None:
                units, unplaced[arc.item] = bundle[arc.item], 0
                if not arc.low <= units <= arc.high:
                    return False
                arc = arc._replace(low=units, high=units)
            pinned.append(arc)
        return not any(unplaced) and cheapest(pinned, [0] * len(pinned)) is not None

    def level(self, weights: Sequence[int]) -> bool:
        # The usual case needs no flows: shifting the hub's potential cancels every free arc's cost.
        shifts = set()
        for tail, head, low, high, item in self.arcs:
            weight = 0 if item is None else weights[item]
            if low == high or HUB not in (tail, head):
                continue
            if tail != head:
                shifts.add(weight if tail == HUB else -weight)
            elif weight:
                return False
        return len(shifts) <= 1 or super().level(weights)

    def cheapest(self, weights: Sequence[int]) -> Bundle:
        counts = [0] * len(weights)
        for item, units in self._cheapest_counts(weights):
            counts[item] = units
        return tuple(counts)

    def _least(self, weights: Sequence[int]) -> int:
        return sum([weights[item] * units for item, units in self._cheapest_counts(weights)])

    @cached_property
    def _shape(self) -> Shape:
        return tuple([arc[:4] for arc in self.linked])

    def _cheapest_counts(self, weights: Sequence[int]) -> list[tuple[int, int]]:
        """(item, units) for each item that has an arc."""
        counts = [
            (item, high if weights[item] < 0 else low)
            for tail, head, low, high, item in self.arcs
            if tail == head == HUB and item is not None
        ]
        if linked := self.linked:
            costs = tuple([0 if arc.item is None else weights[arc.item] for arc in linked])
            solve = _known_flows if len(linked) <= _MOST_ARCS_KEPT else _flows
            flows = zip(linked, solve(self._shape, costs), strict=True)
            counts += [(arc.item, flow) for arc, flow in flows if arc.item is not None]
        return counts


def _flows(shape: Shape, costs: tuple[int, ...]) -> list[int]:
    flows = cheapest([Arc(*arc) for arc in shape], costs)
    assert flows is not None, "a bid is never empty"
    return flows


_known_flows = lru_cache(maxsize=4096)(_flows)
"""Bids for different items often have networks of one shape."""


@dataclass(frozen=True)
class UnionBid(Bid):
    """The bundles of several compact bids. Only the auctioneer makes one, in a large market."""

    members: tuple[Bid, ...]

    @property
    def parts(self) -> tuple[Bid, ...]:
        return self.members

    def __contains__(self, bundle: Bundle) -> bool:
        return any(bundle in part for part in self.members)

    def cheapest(self, weights: Sequence[int]) -> Bundle:
        bundles = (part.cheapest(weights) for part in self.members)
        return min(bundles, key=lambda bundle: dot(weights, bundle))


def bid_range(bid: Bid, size: int) -> list[tuple[int, int]]:
    """The fewest and the most units of each item in the bid: a summary for a large one."""
    if isinstance(bid, UnionBid):
        columns = zip(*(bid_range(part, size) for part in bid.parts), strict=True)
        return [(min(low for low, _ in each), max(high for _, high in each)) for each in columns]
    ranges = [(0, 0)] * size
    open_items: Iterable[int] = range(size)
    if isinstance(bid, NetworkBid):
        open_items = [arc.item for arc in bid.linked if arc.item is not None]
        for arc in bid.arcs:
            if arc.item is not None:
                ranges[arc.item] = (arc.low, arc.high)
    for item in open_items:
        weights = [int(other == item) for other in range(size)]
        ranges[item] = (bid.least(weights), -bid.least([-weight for weight in weights]))
    return ranges
