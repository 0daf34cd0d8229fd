"""Maximum quasi-matching as Zhang, Huang and Perrussel print it (AAAI 2010).

A quasi-matching gives each bidder part of a bundle from their bid, and no unit to two of them.
"""

from collections.abc import Sequence
from operator import le

from doubletrack import deadline
from doubletrack.items import Bundle

Hop = tuple[int, int | None, int]
"""A bidder, the item that they give up if any, and the item that they take."""


class QuasiMatching:
    def __init__(
        self,
        bids: Sequence[Sequence[Bundle]],
        supply: Bundle,
        start: Sequence[Bundle] | None = None,
    ) -> None:
        self._bids = bids
        self._supply = supply
        self.shares = list(start or [(0,) * len(supply)] * len(bids))

    def unsold(self, item: int) -> int:
        return self._supply[item] - sum(share[item] for share in self.shares)

    def maximise(self) -> list[Bundle]:
        """First a maximum matching, in which nobody holds two units; then the rest."""
        for most in (1, sum(self._supply)):
            while (path := self.augmenting_path(most)) and self.augment(path):
                pass
        return self.shares

    def augmenting_path(self, most: int) -> list[Hop]:
        """A shortest chain of swaps from a bidder with under `most` units to an unsold unit."""
        items, bidders = range(len(self._supply)), range(len(self._bids))
        paths: dict[int, list[Hop]] = {}
        for item in items:
            for bidder in bidders:
                if sum(self.shares[bidder]) < most and self._allows((bidder, None, item)):
                    paths.setdefault(item, [(bidder, None, item)])
        queue = list(paths)
        for item in queue:
            if self.unsold(item):
                return paths[item]
            for holder in (bidder for bidder in bidders if self.shares[bidder][item]):
                for other in items:
                    if other not in paths and self._allows((holder, item, other)):
                        paths[other] = [*paths[item], (holder, item, other)]
                        queue.append(other)
        return []

    def augment(self, path: list[Hop]) -> bool:
        """Make the swaps, unless together they leave a bid, as they can if it is no matroid."""
        shares = list(self.shares)
        for bidder, dropped, taken in path:
            shares[bidder] = _swapped(shares[bidder], dropped, taken)
        fits = all(self._within(bidder, shares[bidder]) for bidder, _, _ in path)
        if fits:
            self.shares = shares
        return fits

    def _allows(self, hop: Hop) -> bool:
        bidder, dropped, taken = hop
        return self._within(bidder, _swapped(self.shares[bidder], dropped, taken))

    def _within(self, bidder: int, share: Bundle) -> bool:
        deadline.check()
        return any(all(map(le, share, bundle)) for bundle in self._bids[bidder])


def _swapped(share: Bundle, dropped: int | None, taken: int) -> Bundle:
    return tuple(n + (item == taken) - (item == dropped) for item, n in enumerate(share))
