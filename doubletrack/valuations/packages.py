"""The kinds `pairs` and `bundles`, which put values on several units together."""

from collections import Counter, defaultdict
from functools import cached_property
from operator import le

from doubletrack.bids.bid import Bid, ListBid, NetworkBid
from doubletrack.bids.circulation import HUB, Arc, cheapest, flexible_arcs
from doubletrack.items import Bundle, Prices, all_bundles, dot
from doubletrack.valuations.base import Limit, Offer, Valuation


class Pairs(Valuation):
    """The best way to split the bundle into single units and cross-track pairs."""

    def value(self, bundle: Bundle) -> int:
        return self._solve(self.items.nothing, bundle)[0]

    def _all_values(self) -> list[int]:
        values: dict[Bundle, int] = {}
        for bundle in all_bundles(self.items.supply):
            values[bundle] = 0
            for units, value in self._offers:
                if all(bundle[item] for item in units):
                    rest = tuple(n - (item in units) for item, n in enumerate(bundle))
                    values[bundle] = max(values[bundle], values[rest] + value)
        return list(values.values())

    def _solve(self, prices: Prices, stock: Bundle) -> tuple[int, list[Arc], list[int], list[int]]:
        """The best profit from at most `stock`, as a min-cost flow from track 1 to track 2.

        Item i is node i + 1. Also returns the network's arcs, their costs and the flow.
        """
        alone = {units[0]: value for units, value in self._offers if len(units) == 1}
        arcs, costs = [], []
        for item, sign in enumerate(self.items.signs):
            bought, used = (HUB, item + 1)[::sign], (item + 1, HUB)[::sign]
            arcs.append(Arc(bought[0], bought[1], 0, stock[item], item))
            arcs.append(Arc(used[0], used[1], 0, stock[item]))
            costs += [prices[item], -alone.get(item, 0)]
        for units, value in self._offers:
            if len(units) == 2 and value >= sum(max(prices[i], alone.get(i, 0)) for i in units):
                first, second = units[:: self.items.signs[units[0]]]
                arcs.append(Arc(first + 1, second + 1, 0, min(stock[first], stock[second])))
                costs.append(-value)
        flows = cheapest(arcs, costs)
        assert flows is not None, "buying nothing is a circulation"
        return -dot(costs, flows), arcs, costs, flows

    def _compact_peak(self, prices: Prices) -> tuple[int, Bid]:
        surplus, arcs, costs, flows = self._solve(prices, self.items.supply)
        flexible = flexible_arcs(arcs, costs, flows)
        # Settled flows become one total at each node, so the bid does not tell how they pair up.
        kept, inflow = [], defaultdict[int, int](int)
        for index, (arc, flow) in enumerate(zip(arcs, flows, strict=True)):
            if index in flexible:
                kept.append(arc)
            elif flow:
                inflow[arc.head] += flow
                inflow[arc.tail] -= flow
                if arc.item is not None:
                    kept.append(Arc(HUB, HUB, flow, flow, arc.item))
        kept += [Arc(HUB, node, n, n) for node, n in sorted(inflow.items()) if node != HUB and n]
        return surplus, NetworkBid(tuple(kept))


class Bundles(Valuation):
    """The best listed bundle that the bundle contains."""

    @cached_property
    def _listed(self) -> dict[Bundle, int]:
        listed = {self.items.nothing: 0}
        for units, value in self._offers:
            counts = Counter(units)
            listed[tuple(counts[item] for item in range(len(self.items)))] = value
        return listed

    def value(self, bundle: Bundle) -> int:
        return max(value for part, value in self._listed.items() if all(map(le, part, bundle)))

    def program(self) -> tuple[list[Offer], list[Limit]]:
        return self._offers, [Limit(dict.fromkeys(range(len(self._offers)), 1), 1)]

    def _compact_peak(self, prices: Prices) -> tuple[int, Bid]:
        profits = {bundle: value - dot(prices, bundle) for bundle, value in self._listed.items()}
        top = max(profits.values())
        best = sorted(bundle for bundle, profit in profits.items() if profit == top)
        supply = self.items.supply
        if len(best) > 1:
            free = tuple((item, supply[item]) for item, price in enumerate(prices) if not price)
            return top, ListBid(tuple(best), free)
        arcs = [
            Arc(HUB, HUB, units, units if price else supply[item], item)
            for item, (units, price) in enumerate(zip(best[0], prices, strict=True))
            if units or not price
        ]
        return top, NetworkBid(tuple(arcs))
