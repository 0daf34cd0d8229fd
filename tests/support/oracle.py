"""Brute force over a market written as plain data. It imports nothing from the product."""

import itertools
from functools import cache


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def box(supply):
    return list(itertools.product(*(range(units + 1) for units in supply)))


def minus(a, b):
    return tuple(x - y for x, y in zip(a, b, strict=True))


class Oracle:
    def __init__(self, data):
        self.names = [item["name"] for item in data["items"]]
        self.tracks = [item.get("track", 1) for item in data["items"]]
        self.supply = tuple(item.get("supply", 1) for item in data["items"])
        self.bundles = box(self.supply)
        self.tables = {bidder["name"]: self.table(bidder) for bidder in data["bidders"]}
        self.seller = self.table(data.get("seller", {}))

    def bundle(self, counts):
        return tuple(counts.get(name, 0) for name in self.names)

    def table(self, spec):
        kind, values = spec.get("kind", "additive"), spec.get("values", {})
        offers = [
            (tuple(key.split("+").count(name) for name in self.names), value)
            for key, value in values.items()
        ]

        def best_units(bundle, tracks, cap):
            units = [
                values.get(name, 0)
                for name, track, count in zip(self.names, self.tracks, bundle, strict=True)
                for _ in range(count * (track in tracks))
            ]
            return sorted(units, reverse=True)[:cap]

        @cache
        def value(bundle):
            if kind == "additive":
                return sum(best_units(bundle, (1, 2), spec.get("cap")))
            if kind == "kits":
                first, second = (best_units(bundle, (t,), spec.get("cap", 1)) for t in (1, 2))
                return sum(first + second) + spec.get("bonus", 0) * min(len(first), len(second))
            fits = [(minus(bundle, part), v) for part, v in offers if min(minus(bundle, part)) >= 0]
            return max([0] + [v + (value(rest) if kind == "pairs" else 0) for rest, v in fits])

        return {bundle: value(bundle) for bundle in self.bundles}

    def welfare(self, without=None):
        best = self.seller
        for name, table in self.tables.items():
            if name != without:
                best = {x: max(table[y] + best[minus(x, y)] for y in box(x)) for x in self.bundles}
        return best[self.supply]

    def vcg_payoffs(self):
        total = self.welfare()
        return {name: total - self.welfare(without=name) for name in self.tables}

    @staticmethod
    def surplus(table, prices):
        return max(value - dot(prices, bundle) for bundle, value in table.items())

    def demand(self, table, prices):
        top = self.surplus(table, prices)
        return {bundle for bundle, value in table.items() if value - dot(prices, bundle) == top}

    def is_equilibrium(self, outcome):
        prices = self.bundle(outcome["prices"])
        shares = [(self.tables[n], self.bundle(c)) for n, c in outcome["allocation"].items()]
        shares.append((self.seller, self.bundle(outcome["unsold"])))
        total = tuple(map(sum, zip(*(bundle for _, bundle in shares), strict=True)))
        return total == self.supply and all(x in self.demand(table, prices) for table, x in shares)

    def equilibrium_prices(self, highest):
        """Every equilibrium up to `highest`: the prices at which L(p) equals the welfare."""
        total, tables = self.welfare(), [*self.tables.values(), self.seller]
        return [
            prices
            for prices in box([highest] * len(self.supply))
            if dot(prices, self.supply) + sum(self.surplus(t, prices) for t in tables) == total
        ]

    def is_gsc(self, table, tracks=None):
        """The full M♮ exchange axiom, with track 2 negated."""
        signs = [1 if track == 1 else -1 for track in tracks or self.tracks]
        f = {tuple(s * n for s, n in zip(signs, x, strict=True)): v for x, v in table.items()}

        def shifted(x, out, into):
            return tuple(n - (k == out) + (k == into) for k, n in enumerate(x))

        return all(
            any(
                f[x] + f[y] <= f[shifted(x, i, j)] + f[shifted(y, j, i)]
                for j in [None, *(j for j in range(len(x)) if x[j] < y[j])]
            )
            for x in f
            for y in f
            for i in range(len(x))
            if x[i] > y[i]
        )


def gain(bids, move, supply):
    return sum(min(dot(move, x) for x in bid) for bid in bids) - dot(move, supply)


def smallest_best_move(bids, signs, supply, within=None):
    items = range(len(supply)) if within is None else sorted(within)
    moves = [
        tuple(sign * (item in chosen) for item, sign in enumerate(signs))
        for size in range(len(items) + 1)
        for chosen in itertools.combinations(items, size)
    ]
    move = max(moves, key=lambda move: gain(bids, move, supply))
    return gain(bids, move, supply), move


def can_allocate(bids, supply):
    left = {tuple(supply)}
    for bid in bids:
        left = {minus(x, y) for x in left for y in bid if min(minus(x, y)) >= 0}
    return (0,) * len(supply) in left


def explainable(observations):
    """Floyd-Warshall on u(y) − u(x) ≤ p·(y − x), over (prices, bundles) pairs."""
    nodes = {x for _, bid in observations for x in bid}
    d = {(x, y): 10**12 for x in nodes for y in nodes}
    for prices, bid in observations:
        for x, y in itertools.product(bid, nodes):
            d[x, y] = min(d[x, y], dot(prices, minus(y, x)))
    for k, x, y in itertools.product(nodes, repeat=3):
        d[x, y] = min(d[x, y], d[x, k] + d[k, y])
    return all(d[x, x] >= 0 for x in nodes)


def exchangeable(bid, signs):
    """The exchange axiom for M♮-convex sets, with track 2 negated."""
    points = {tuple(s * n for s, n in zip(signs, x, strict=True)) for x in bid}

    def shifted(x, out, into):
        return tuple(n - (k == out) + (k == into) for k, n in enumerate(x))

    return all(
        any(
            shifted(x, i, j) in points and shifted(y, j, i) in points
            for j in [None, *(j for j in range(len(x)) if x[j] < y[j])]
        )
        for x in points
        for y in points
        for i in range(len(x))
        if x[i] > y[i]
    )
