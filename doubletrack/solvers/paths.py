"""The polynomial path: the smallest best move as a minimum cut, the allocation as a flow.

With the track-2 counts negated, a GSC demand set is M♮-convex. All the bids are glued together
at the items, where the excess is ±(units chosen − supply). A compact bid brings its own arcs
(Eickhoff et al., section 2). A list brings the one-for-one exchanges that stay inside it (Zhang,
Huang and Perrussel's extended NX graph). The excess that cannot be moved is the best gain, and
the items that it reaches are the smallest best set. The flow is kept from round to round.

Bids need not be M♮-convex, so an answer is returned only with its proof: the move's true gain
equals the stuck excess, which bounds the gain of every move.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from doubletrack import deadline
from doubletrack.bids.bid import Bid, ListBid, NetworkBid, UnionBid, bid_range
from doubletrack.bids.circulation import HUB, Arc, reachable
from doubletrack.items import Bundle, Move, dot
from doubletrack.solvers.residual import Edge, Node, Residual


class NotConvex(Exception):
    """The bids do not have the shape that augmenting paths need. An exact method must decide."""

    def __init__(self, *bidders: int) -> None:
        self.bidders = list(bidders)
        """Those whose bids were proved to lack the exchange property, if any."""


def misfits(bids: Sequence[Bid], signs: Move, supply: Bundle) -> list[int]:
    """When no move gains and no allocation fits, the search for one must trip over some bid.

    A shortest path keeps an M♮-convex bid's bundle inside it, and a bundle that no exchange
    improves is its best. So whichever bid it trips over is not M♮-convex.
    """
    try:
        Paths(signs, supply).allocate([_searchable(bid, signs) for bid in bids])
    except NotConvex as proof:
        return proof.bidders
    return []


def _searchable(bid: Bid, signs: Move) -> Bid:
    """A network whose arcs run the wrong way may still be convex. Its exchanges will tell."""
    try:
        if isinstance(bid, NetworkBid):
            _orientation(bid.linked, signs)
    except NotConvex:
        return UnionBid((bid,))
    return bid


class Paths:
    """Item i is node i + 1, and node v of bidder j's network is (j, v)."""

    def __init__(self, signs: Move, supply: Bundle) -> None:
        self._signs = signs
        self._supply = supply
        self._graph = Residual()
        for item, units in enumerate(supply):
            self._graph.excess[item + 1] = -signs[item] * units
        self._bids: dict[int, Bid] = {}
        self._takes: dict[int, dict[int, Edge]] = {}
        self._links: dict[int, list[Edge]] = {}

    def load(self, bids: Sequence[Bid]) -> None:
        for bidder, bid in enumerate(bids):
            known = self._bids.get(bidder)
            if known is not bid and known != bid:
                self._draw(bidder, bid)

    def best_move(self, way: int, within: Collection[int] | None) -> tuple[int, Move]:
        everything = range(len(self._signs))
        outlets = [] if within is None else [i + 1 for i in everything if i not in within]
        gain, cut = self._graph.drain(way, outlets, self._redraw)
        move = tuple([way * sign * (i + 1 in cut) for i, sign in enumerate(self._signs)])
        for bidder, bid in self._bids.items():
            by_exchanges = not isinstance(bid, NetworkBid)
            if by_exchanges and bid.least(move) != dot(move, self._choice(bidder)):
                raise NotConvex(bidder)
        return gain, move

    def allocate(self, bids: Sequence[Bid]) -> list[Bundle] | None:
        """One bundle from each bid, adding up to the supply. The last bid is drawn on last."""
        self.load(bids)
        reserve = [edge for edge in self._takes[len(bids) - 1].values() if edge.low < edge.high]
        highs = [edge.high for edge in reserve]
        for edge in reserve:
            edge.high = edge.low
        for way in (1, -1):
            self._graph.drain(way, (), self._redraw)
        for edge, high in zip(reserve, highs, strict=True):
            edge.high = high
        if self.best_move(1, None)[0] or self.best_move(-1, None)[0]:
            return None
        return [self._choice(bidder) for bidder in range(len(bids))]

    def _choice(self, bidder: int) -> Bundle:
        counts = [0] * len(self._supply)
        for item, edge in self._takes[bidder].items():
            counts[item] = edge.flow
        return tuple(counts)

    def _draw(self, bidder: int, bid: Bid, choice: Bundle | None = None) -> None:
        if isinstance(bid, NetworkBid):
            takes, links = self._network_edges(bidder, bid)
        else:
            takes, links = self._exchange_edges(bidder, bid, choice)
        old = {*self._takes.get(bidder, {}).values(), *self._links.get(bidder, ())}
        for edge in (*takes.values(), *links):
            if edge in old:
                old.remove(edge)
            else:
                self._graph.add(edge)
        for edge in old:
            self._graph.remove(edge)
        self._bids[bidder], self._takes[bidder], self._links[bidder] = bid, takes, links

    def _take(self, item: int, node: Node, low: int, high: int) -> Edge:
        if self._signs[item] > 0:
            return Edge(node, item + 1, low, high)
        return Edge(item + 1, node, low, high)

    def _network_edges(self, bidder: int, bid: NetworkBid) -> tuple[dict[int, Edge], list[Edge]]:
        takes, links = {}, []
        ways = _orientation(bid.linked, self._signs) if bid.linked else {}
        known, edges = self._bids.get(bidder), self._takes.get(bidder, {})
        # An arc that has not changed keeps its edge, and so its flow.
        unchanged = set(known.arcs) if isinstance(known, NetworkBid) else ()
        for arc in bid.arcs:
            tail, head, low, high, item = arc
            node = tail or head
            if item is not None:
                kept = arc in unchanged
                takes[item] = (
                    edges[item] if kept else self._take(item, node and (bidder, node), low, high)
                )
            elif tail != head:
                ends = [end and (bidder, end) for end in (tail, head)][:: ways.get(node, 1)]
                links.append(Edge(ends[0], ends[1], low, high))
        return takes, links

    def _exchange_edges(
        self, bidder: int, bid: Bid, choice: Bundle | None
    ) -> tuple[dict[int, Edge], list[Edge]]:
        if isinstance(bid, ListBid):
            choice, varying = choice or bid.bundles[0], bid.varying
        else:
            size = len(self._supply)
            choice = choice or bid.smallest(size)
            varying = [item for item, (low, high) in enumerate(bid_range(bid, size)) if low < high]
        takes = {item: self._take(item, HUB, n, n) for item, n in enumerate(choice) if n}
        nodes = [HUB, *(item + 1 for item in varying)]
        links = [
            Edge(tail, head, 0, 1, owner=bidder)
            for tail in nodes
            for head in nodes
            if tail != head and self._exchanged(choice, tail, head) in bid
        ]
        return takes, links

    def _exchanged(self, bundle: Bundle, tail: Node, head: Node) -> Bundle:
        deadline.check()
        counts = list(bundle)
        for node, change in ((tail, -1), (head, 1)):
            assert isinstance(node, int)
            if node != HUB:
                counts[node - 1] += change * self._signs[node - 1]
        return tuple(counts)

    def _redraw(self, bidders: set[int]) -> None:
        broken = []
        for bidder in sorted(bidders):
            bid, choice = self._bids[bidder], self._choice(bidder)
            for edge in self._links[bidder]:
                if edge.flow:
                    choice = self._exchanged(choice, edge.tail, edge.head)
            legal = choice in bid
            if not legal:
                broken.append(bidder)
            self._draw(bidder, bid, choice if legal else None)
        if broken:
            raise NotConvex(*broken)


def _orientation(arcs: list[Arc], signs: Move) -> dict[int, int]:
    """For each node, 1 if its arcs run from track 2 to track 1, or −1 if they need reversing."""
    wishes = [
        (tail or head, signs[item] * (1 if head == HUB else -1))
        for tail, head, _, _, item in arcs
        if item is not None
    ]
    if len({way for _, way in wishes}) <= 1:
        return {arc.tail or arc.head: wishes[0][1] for arc in arcs} if wishes else {}
    # Parts of the network that meet only at the hub may be reversed one by one.
    neighbours = defaultdict(list)
    for tail, head, *_ in arcs:
        if HUB not in (tail, head):
            neighbours[tail].append(head)
            neighbours[head].append(tail)
    ways: dict[int, int] = {}
    for node, way in wishes:
        if node not in ways:
            ways |= dict.fromkeys(reachable(neighbours, node), way)
        elif ways[node] != way:
            raise NotConvex
    return ways
