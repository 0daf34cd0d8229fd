"""Cheapest circulations in the small networks that describe one bidder's demand."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from doubletrack import deadline

HUB = 0


class Arc(NamedTuple):
    """Carries `low` to `high` units. With an `item`, that is the bundle's count of the item."""

    tail: int
    head: int
    low: int
    high: int
    item: int | None = None


def cheapest(arcs: Sequence[Arc], costs: Sequence[int]) -> list[int] | None:
    """The flow on each arc of a circulation of least cost, or None if there is no circulation.

    Successive shortest paths: start each arc at its cheaper bound, then carry every surplus to
    a shortage along a cheapest residual path (Ahuja, Magnanti and Orlin 1993, section 9.7).
    """
    flows = [arc.high if cost < 0 else arc.low for arc, cost in zip(arcs, costs, strict=True)]
    surplus: dict[int, int] = defaultdict(int)
    for arc, flow in zip(arcs, flows, strict=True):
        surplus[arc.head] += flow
        surplus[arc.tail] -= flow
    residual = _Residual(arcs, costs, flows)
    while sources := [node for node, amount in surplus.items() if amount > 0]:
        deadline.check()
        distance, arrival = residual.shortest_paths(sources)
        sinks = [node for node in distance if surplus[node] < 0]
        if not sinks:
            return None
        # Flow sent along the tree of shortest paths creates no negative cycle: use it all.
        for sink in sinks:
            source, path = sink, []
            while source in arrival:
                source, index, way = arrival[source]
                path.append((index, way))
            amount = min(surplus[source], -surplus[sink], *(residual.room(*step) for step in path))
            for index, way in path:
                flows[index] += way * amount
            surplus[source] -= amount
            surplus[sink] += amount
    return flows


def flexible_arcs(arcs: Sequence[Arc], costs: Sequence[int], flows: list[int]) -> set[int]:
    """Which arcs to leave free so that the circulations are exactly the cheapest ones.

    These are the arcs on residual cycles of cost 0, given one cheapest circulation `flows`.
    """
    residual = _Residual(arcs, costs, flows)
    potential, _ = residual.shortest_paths(list(residual.exits))
    tight = [
        index
        for index, arc in enumerate(arcs)
        if potential[arc.tail] + costs[index] == potential[arc.head]
    ]
    onward: dict[int, list[int]] = defaultdict(list)
    for index in tight:
        tail, head = arcs[index][:2]
        if residual.room(index, 1):
            onward[tail].append(head)
        if residual.room(index, -1):
            onward[head].append(tail)
    reach = {node: reachable(onward, node) for node in potential}
    return {i for i in tight if reach[arcs[i].tail] == reach[arcs[i].head]}


def reachable(onward: dict[int, list[int]], start: int) -> set[int]:
    seen, stack = {start}, [start]
    while stack:
        for node in onward.get(stack.pop(), ()):
            if node not in seen:
                seen.add(node)
                stack.append(node)
    return seen


class _Residual:
    def __init__(self, arcs: Sequence[Arc], costs: Sequence[int], flows: list[int]) -> None:
        self.arcs = arcs
        self.flows = flows
        self.exits: dict[int, list[tuple[int, int, int, int]]] = defaultdict(list)
        for index, (arc, cost) in enumerate(zip(arcs, costs, strict=True)):
            self.exits[arc.tail].append((arc.head, cost, index, 1))
            self.exits[arc.head].append((arc.tail, -cost, index, -1))

    def room(self, index: int, way: int) -> int:
        arc, flow = self.arcs[index], self.flows[index]
        return arc.high - flow if way > 0 else flow - arc.low

    def shortest_paths(
        self, sources: list[int]
    ) -> tuple[dict[int, int], dict[int, tuple[int, int, int]]]:
        """Bellman-Ford: each node's distance, and the (node, arc, way) that it is reached by."""
        distance = dict.fromkeys(sources, 0)
        arrival: dict[int, tuple[int, int, int]] = {}
        queue, queued = deque(sources), set(sources)
        while queue:
            node = queue.popleft()
            queued.remove(node)
            for other, cost, index, way in self.exits[node]:
                length = distance[node] + cost
                if (other not in distance or length < distance[other]) and self.room(index, way):
                    distance[other] = length
                    arrival[other] = (node, index, way)
                    if other not in queued:
                        queued.add(other)
                        queue.append(other)
        return distance, arrival
