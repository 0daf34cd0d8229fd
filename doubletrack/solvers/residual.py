"""A flow with bounds whose imbalances are worked off along shortest augmenting paths."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable

from doubletrack import deadline
from doubletrack.bids.circulation import HUB

Node = Hashable


class Edge:
    __slots__ = ("flow", "head", "high", "low", "owner", "tail")

    def __init__(
        self, tail: Node, head: Node, low: int, high: int, owner: int | None = None
    ) -> None:
        self.tail = tail
        self.head = head
        self.low = self.flow = low
        self.high = high
        self.owner = owner
        """Set on an exchange: an edge that has to be redrawn once it has been used."""


class Residual:
    """The hub has no balance to keep: it takes any excess and makes up any shortage."""

    def __init__(self) -> None:
        self.excess: dict[Node, int] = defaultdict(int)
        self._edges: dict[Node, dict[Edge, None]] = defaultdict(dict)

    def add(self, edge: Edge) -> None:
        if edge.flow:
            self._carry(edge, edge.flow)
        if edge.low < edge.high:
            self._edges[edge.tail][edge] = self._edges[edge.head][edge] = None

    def remove(self, edge: Edge) -> None:
        if edge.flow:
            self._carry(edge, -edge.flow)
        if edge.low < edge.high:
            del self._edges[edge.tail][edge], self._edges[edge.head][edge]

    def _carry(self, edge: Edge, amount: int) -> None:
        self.excess[edge.head] += amount
        self.excess[edge.tail] -= amount

    def drain(
        self, way: int, outlets: Collection[Node], redraw: Callable[[set[int]], None]
    ) -> tuple[int, set[Node]]:
        """Move excess (`way` = 1) or shortage (−1) to its opposite, the hub or an outlet.

        Returns how much is stuck, and the nodes that it can reach: the left-most minimum cut.
        A node that one failed search has reached is useless to every later search.
        """
        ends = {HUB, *outlets}
        stuck, cut = 0, set[Node]()
        for source in [n for n, excess in self.excess.items() if way * excess > 0]:
            while source not in ends and source not in cut and way * self.excess[source] > 0:
                deadline.check()
                path, sink = self._search(source, way, ends, cut)
                if path:
                    self._augment(source, sink, path, way, ends)
                    if owners := {edge.owner for edge, _ in path if edge.owner is not None}:
                        redraw(owners)
            if source in cut:
                stuck += way * self.excess[source]
        return stuck, cut

    def _search(
        self, source: Node, way: int, ends: set[Node], cut: set[Node]
    ) -> tuple[list[tuple[Edge, int]], Node]:
        """A shortest path as (edge, change of flow), and its end. With none, the cut grows."""
        arrival: dict[Node, tuple[Node, Edge, int] | None] = {source: None}
        queue = [source]
        for node in queue:
            for edge in self._edges[node]:
                other, change = (edge.head, way) if edge.tail == node else (edge.tail, -way)
                if other in arrival or other in cut:
                    continue
                if edge.flow == (edge.high if change > 0 else edge.low):
                    continue
                arrival[other] = (node, edge, change)
                if other in ends or way * self.excess[other] < 0:
                    path, step = [], arrival[other]
                    while step:
                        path.append(step[1:])
                        step = arrival[step[0]]
                    return path, other
                queue.append(other)
        cut.update(queue)
        return [], source

    def _augment(
        self, source: Node, sink: Node, path: list[tuple[Edge, int]], way: int, ends: set[Node]
    ) -> None:
        rooms = [e.high - e.flow if change > 0 else e.flow - e.low for e, change in path]
        if sink not in ends:
            rooms.append(-way * self.excess[sink])
        amount = min(way * self.excess[source], *rooms)
        for edge, change in path:
            edge.flow += change * amount
        self.excess[source] -= way * amount
        self.excess[sink] += way * amount
