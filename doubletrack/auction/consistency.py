"""Whether some fixed valuation explains all of a bidder's bids. It needs no true values.

One does exactly when u(y) − u(x) ≤ p·(y − x), for each x bid at p and each y ever bid, has no
negative cycle. Ties that are left out are forgiven. The bundles of one bid are equally good, so
their values differ by known amounts: the graph needs only one node for each distinct bid, and
works for compact bids too.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from operator import sub
from typing import NamedTuple

from doubletrack import deadline
from doubletrack.auction.explained import market_tag
from doubletrack.bids.bid import Bid, ListBid, bid_range
from doubletrack.errors import Refused
from doubletrack.items import Bundle, Prices, dot
from doubletrack.language import ENGLISH, _, speaking, spoken
from doubletrack.limits import MAX_LISTED_BUNDLES
from doubletrack.phrasing import commas


class Observation(NamedTuple):
    round: int
    market: str
    prices: Prices
    bid: Bid


@dataclass(frozen=True)
class Contradiction:
    bids: tuple[Observation, ...]

    def describe(self, aliases: Mapping[str, str] | None = None) -> str:
        """`aliases` renames the markets, for a bidder who may not know which is which.

        Without them it is for the host and the data, and so in English.
        """
        places = sorted((s.round, aliases[s.market] if aliases else s.market) for s in self.bids)
        with speaking(spoken() if aliases else ENGLISH):
            place = _("round {number} ({market})")
            named = commas(place.format(number=n, market=market_tag(name)) for n, name in places)
            # Translators: it follows "Refused:" or "Warning:". {rounds} lists the rounds.
            return _("no fixed values explain these bids together: {rounds}").format(rounds=named)


class Inconsistent(Refused):
    def __init__(self, found: Contradiction) -> None:
        super().__init__("inconsistent", found.describe())
        self.found = found


class _Node(NamedTuple):
    """A distinct bid. Its unknown is the value of the bundle `anchor`."""

    first: Observation
    anchor: Bundle


class Consistency:
    """One bidder's admitted bids. It never changes, so a thread may work on it."""

    def __init__(self) -> None:
        self._nodes: dict[Bid, _Node] = {}
        self._seen: dict[tuple[Prices, Bid], Observation] = {}
        self._edges: dict[tuple[Bid, Bid], tuple[int, Observation]] = {}
        self._values: dict[Bid, int] = {}

    def extended(self, observations: list[Observation]) -> "Consistency":
        """The same with one more round's bids. Raises `Inconsistent` if they contradict."""
        more = Consistency()
        more._nodes, more._seen = dict(self._nodes), dict(self._seen)
        more._edges, more._values = dict(self._edges), dict(self._values)
        for observation in observations:
            if cycle := more._add(observation):
                raise Inconsistent(Contradiction(tuple(sorted(set(cycle), key=lambda s: s[:2]))))
        return more

    def explained_demand(self, prices: Prices) -> list[Bundle]:
        """The best bundles ever bid, by values that explain the bids. Always admissible."""
        if not self._nodes:
            return [(0,) * len(prices)]
        profits = {}
        for bid, (first, anchor) in self._nodes.items():
            change = list(map(sub, prices, first.prices))
            surplus_then = self._values[bid] - dot(first.prices, anchor)
            for bundle in bid.bundles if isinstance(bid, ListBid) else [bid.cheapest(change)]:
                profits[bundle] = surplus_then - dot(change, bundle)
        top = max(profits.values())
        return [bundle for bundle, profit in profits.items() if profit == top][:MAX_LISTED_BUNDLES]

    def _add(self, new: Observation) -> list[Observation]:
        if (new.prices, new.bid) in self._seen:
            return []
        self._seen[new.prices, new.bid] = new
        if known := self._nodes.get(new.bid):
            if not new.bid.level(list(map(sub, new.prices, known.first.prices))):
                return [known.first, new]
        else:
            self._nodes[new.bid] = _Node(new, new.bid.cheapest(new.prices))
            self._values[new.bid] = 0
            for old in self._seen.values():
                self._constrain(old, new.bid)
        for other in self._nodes:
            self._constrain(new, other)
        return self._negative_cycle()

    def _constrain(self, seen: Observation, other: Bid) -> None:
        """At the prices `seen`, no bundle of the `other` bid beat what was bid."""
        deadline.check()
        if other == seen.bid:
            return
        first, anchor = self._nodes[other]
        weight = (
            other.least(list(map(sub, seen.prices, first.prices)))
            + dot(first.prices, anchor)
            - dot(seen.prices, self._nodes[seen.bid].anchor)
        )
        if (seen.bid, other) not in self._edges or weight < self._edges[seen.bid, other][0]:
            self._edges[seen.bid, other] = (weight, seen)

    def _negative_cycle(self) -> list[Observation]:
        """Bellman-Ford, starting from the values that explained the earlier bids."""
        values = self._values
        arrival: dict[Bid, Observation] = {}
        for _pass in range(len(values) + 1):
            deadline.check()
            changed = None
            for (tail, head), (weight, seen) in self._edges.items():
                if values[tail] + weight < values[head]:
                    values[head], arrival[head], changed = values[tail] + weight, seen, head
            if changed is None:
                return []
        assert changed is not None
        trail = [changed]
        while (earlier := arrival[trail[-1]].bid) not in trail:
            trail.append(earlier)
        cycle = trail[trail.index(earlier) :]
        culprits = [arrival[bid] for bid in cycle]
        # Where a bid holds ties, the prices at which it was first made are evidence too.
        return culprits + [self._nodes[bid].first for bid in cycle if self._has_ties(bid)]

    def _has_ties(self, bid: Bid) -> bool:
        if isinstance(bid, ListBid) and not bid.extras:
            return len(bid.bundles) > 1
        return any(low < high for low, high in bid_range(bid, len(self._nodes[bid].anchor)))
