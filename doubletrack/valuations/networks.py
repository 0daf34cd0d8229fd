"""Compact bids of the form of Eickhoff et al., section 2: some items whole, and some tied.

Most bids repeat an earlier one, so each is built once, and remembers what was asked of it.
"""

from functools import lru_cache

from doubletrack.bids.bid import NetworkBid
from doubletrack.bids.circulation import HUB, Arc
from doubletrack.items import Bundle, Prices

_POOL_1, _POOL_2, _BALANCE, _FIRST_ITEM_NODE = 1, 2, 3, 4
_KEPT = 4096

Choice = tuple[tuple[int, ...], tuple[int, ...], int, int]
"""Items that are taken whole, items that are tied, and the fewest and most units of the tied."""


@lru_cache(maxsize=64)
def cheapest_items(prices: Prices) -> tuple[int, frozenset[int]]:
    """The lowest price, and the items that are free. Every bidder needs to know both."""
    return min(prices), frozenset(item for item, price in enumerate(prices) if not price)


@lru_cache(maxsize=_KEPT)
def independent(supply: Bundle, free: frozenset[int], *choices: Choice) -> NetworkBid:
    """One or two choices, neither of which depends on the other. `free` items may be added."""
    network = _Network(supply, free, choices)
    for (_, tied, low, high), pool in zip(choices, (_POOL_1, _POOL_2), strict=False):
        network.choose(sorted(tied), low, high, pool)
    return network.bid()


@lru_cache(maxsize=_KEPT)
def linked(
    supply: Bundle, free: frozenset[int], first: Choice, second: Choice, low: int, high: int
) -> NetworkBid:
    """Two choices, with `low` to `high` more of the first's tied units than of the second's."""
    network = _Network(supply, free, (first, second))
    network.pool(sorted(first[1]), _POOL_1)
    network.pool(sorted(second[1]), _POOL_2)
    network.link(_POOL_1, _BALANCE, *first[2:])
    network.link(_BALANCE, _POOL_2, *second[2:])
    network.link(_BALANCE, HUB, low, high)
    return network.bid()


@lru_cache(maxsize=64)
def _optional(supply: Bundle, free: frozenset[int]) -> dict[int, Arc]:
    return {item: Arc(HUB, HUB, 0, supply[item], item) for item in sorted(free)}


class _Network:
    """Builds a compact bid. Each item gets one arc; a later choice replaces an earlier one."""

    def __init__(self, supply: Bundle, free: frozenset[int], choices: tuple[Choice, ...]) -> None:
        self._supply = supply
        self._free = free
        self._takes = _optional(supply, free).copy()
        self._links: list[Arc] = []
        for whole, *_ in choices:
            for item in whole:
                self._takes[item] = Arc(HUB, HUB, supply[item], supply[item], item)

    def choose(self, tied: list[int], low: int, high: int, pool: int) -> None:
        """Any `low` to `high` units of the tied items, whatever else is chosen."""
        total = sum(map(self._supply.__getitem__, tied))
        if len(tied) == 1 or low == total or (low == 0 and high == total):
            for item in tied:
                supply = self._supply[item]
                most = supply if item in self._free else min(high, supply)
                self._takes[item] = Arc(HUB, HUB, min(low, supply), most, item)
        else:
            self.pool(tied, pool)
            self.link(pool, HUB, low, high, pool)

    def pool(self, tied: list[int], pool: int) -> None:
        for item in tied:
            supply, node = self._supply[item], pool
            if item in self._free:
                # A free unit may be taken and not used.
                node = _FIRST_ITEM_NODE + item
                self.link(node, pool, 0, supply, pool)
                self.link(node, HUB, 0, supply, pool)
            ends = (HUB, node) if pool == _POOL_1 else (node, HUB)
            self._takes[item] = Arc(*ends, 0, supply, item)

    def link(self, tail: int, head: int, low: int, high: int, pool: int = _POOL_1) -> None:
        """Units flow from track 1 to track 2, so the second pool's arcs run backwards."""
        ends = (tail, head) if pool == _POOL_1 else (head, tail)
        self._links.append(Arc(*ends, low, high))

    def bid(self) -> NetworkBid:
        return NetworkBid((*self._takes.values(), *self._links))
