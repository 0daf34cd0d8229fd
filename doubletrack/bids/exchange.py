"""Whether a listed bid has the exchange property, as every sincere GSC bid does.

Negate the counts of track 2, and add a coordinate that makes each bundle sum to 0. The bid is
M♮-convex when, for all x and y in it and each i with x_i > y_i, some j with x_j < y_j has
x − e_i + e_j in it (Murota, Discrete Convex Analysis, section 4.1).
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from operator import mul

from doubletrack import deadline
from doubletrack.items import Bundle, Move, dot


def exchangeable(bundles: Sequence[Bundle], signs: Move) -> bool:
    points = [(*map(mul, signs, bundle), -dot(signs, bundle)) for bundle in bundles]
    members, axes = set(points), range(len(signs) + 1)

    @cache
    def at_most(axis: int, count: int) -> int:
        """A bit for each y with y[axis] ≤ count, so that all the y are tried at once."""
        return sum(1 << place for place, y in enumerate(points) if y[axis] <= count)

    for x, i in product(points, axes):
        deadline.check()
        unanswered = at_most(i, x[i] - 1)
        for j in axes:
            if unanswered and j != i and _exchanged(x, i, j) in members:
                unanswered &= at_most(j, x[j])
        if unanswered:
            return False
    return True


def _exchanged(point: tuple[int, ...], out: int, into: int) -> tuple[int, ...]:
    return tuple(n - (axis == out) + (axis == into) for axis, n in enumerate(point))
