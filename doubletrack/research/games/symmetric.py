"""A symmetric game: what a strategy earns depends only on how many rivals play each.

Against rivals who each draw a strategy from the mix x, strategy s earns

    u_s(x) = Σ over profiles r of the rivals, of  (n − 1)! / Π r_t!  ·  Π x_t^r_t  ·  U[r, s]

and the regret of x is max_s u_s(x) − x·u(x). A symmetric equilibrium is a mix with no regret.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
_LOG_OF_ZERO = -1e9


class Profiles:
    """Every way in which some seats can play the strategies, as a count of each strategy."""

    def __init__(self, seats: int, strategies: int) -> None:
        lineups = combinations_with_replacement(range(strategies), seats)
        rows = [[lineup.count(each) for each in range(strategies)] for lineup in lineups]
        self.counts = np.array(rows)
        orders = [math.factorial(seats) // math.prod(map(math.factorial, row)) for row in rows]
        self._log_orders = np.array([math.log(each) for each in orders])

    def __len__(self) -> int:
        return len(self.counts)

    def within(self, support: Sequence[int]) -> Flags:
        """Which profiles hold no other strategies than these."""
        return np.asarray(np.delete(self.counts, list(support), axis=1).sum(axis=1) == 0)

    def chances(self, mixes: Floats) -> Floats:
        """Of each profile, when every seat draws from a mix. The last axis is the mix's."""
        logs = np.log(mixes, out=np.full(mixes.shape, _LOG_OF_ZERO), where=mixes > 0)
        return np.asarray(np.exp(self._log_orders + logs @ self.counts.T))

    def mean(self, table: Floats, mixes: Floats) -> Floats:
        """Of each column of a table with a row for each profile, or of a stack of such tables."""
        chances = self.chances(mixes)
        return chances @ table if table.ndim == 2 else (chances[..., None, :] @ table)[..., 0, :]


@dataclass(frozen=True)
class Game:
    """One game; or a stack of them, and then each of a stack of mixes is taken in its own."""

    rivals: Profiles
    payoffs: Floats
    """U, by the rivals' profile and then one's own strategy."""

    @property
    def strategies(self) -> int:
        return int(self.payoffs.shape[-1])

    @property
    def stakes(self) -> float:
        """The most that a choice of strategy can matter, or 1 if it never does."""
        return float(np.ptp(self.payoffs, axis=-1).max()) or 1.0

    def only(self, chosen: Flags | NDArray[np.intp]) -> "Game":
        """Those of a stack."""
        return self if self.payoffs.ndim == 2 else Game(self.rivals, self.payoffs[chosen])

    def gaps(self, base: int) -> Floats:
        """What each strategy earns above `base`, so that a tie is exactly 0."""
        return self.payoffs - self.payoffs[..., [base]]

    def advantages(self, mixes: Floats) -> Floats:
        """u_s(x) − x·u(x) for each strategy."""
        earned = self.rivals.mean(self.gaps(0), mixes)
        return np.asarray(earned - (mixes * earned).sum(axis=-1, keepdims=True))

    def regret(self, mixes: Floats) -> Floats:
        return np.asarray(np.maximum(self.advantages(mixes).max(axis=-1), 0))

    def leads(self, base: int, mixes: Floats) -> Floats:
        """u_s(x) − u_base(x), as a share of the terms that it sums, from −1 to 1.

        A lead can be tiny only because the profiles that decide it are rare, and is then no tie.
        """
        gaps = self.gaps(base)
        sizes = self.rivals.mean(np.abs(gaps), mixes)
        return np.asarray(self.rivals.mean(gaps, mixes) / np.where(sizes > 0, sizes, 1))

    def slopes(self, table: Floats, support: Sequence[int], mixes: Floats) -> Floats:
        """∂/∂x_t of the mean of each column of `table`, for each t of the mixes' `support`."""
        weighted = self.rivals.chances(mixes)[..., None] * self.rivals.counts[:, support]
        return np.asarray(table.swapaxes(-1, -2) @ weighted / mixes[..., None, support])


def support_of(mix: Floats) -> list[int]:
    """The strategies that are played."""
    return [int(each) for each in np.flatnonzero(mix)]


@cache
def sideways(size: int) -> Floats:
    """Orthonormal columns that span the changes of a mix which keep its sum."""
    return np.linalg.svd(np.ones((1, size)))[2][1:].T
