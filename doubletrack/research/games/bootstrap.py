"""How far an equilibrium of a sampled table can be trusted.

The samples are drawn again with replacement, and each draw gives a table (Wiedenbeck, Cassell and
Wellman, Bootstrap Statistics for Empirical Games).
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from doubletrack.research.games.indifference import Indifference
from doubletrack.research.games.symmetric import Flags, Floats, Game, support_of

RESAMPLES = 1_000
_NEWCOMERS_SHARE = 0.1


def resampled(samples: Floats, seed: int) -> Floats:
    """A stack of means along the first axis. The same seed draws the same samples."""
    rng, count = np.random.default_rng(seed), len(samples)
    rows = samples.reshape(count, -1)
    draws = (
        np.bincount(rng.integers(count, size=count), minlength=count) for _ in range(RESAMPLES)
    )
    # Whole amounts are summed exactly, so that a tie in every sample stays a tie.
    sums = np.array([times.astype(float) @ rows for times in draws])
    return np.asarray(sums.reshape(RESAMPLES, *samples.shape[1:]) / count)


def followed(games: Game, mix: Floats) -> tuple[Floats, Flags]:
    """What the equilibrium `mix` becomes in each game of a stack, and whether it keeps its support.

    If not, it is the nearest with one or two strategies added or dropped; or NaN, if there is none.
    """
    moved = _equilibria_from(games, mix, support_of(mix))
    lost = np.isnan(moved[:, 0])
    for support in _neighbours(mix) if lost.any() else ():
        others, best = _equilibria_from(games.only(lost), mix, support), moved[lost]
        nearer = _distance(others, mix) < _distance(best, mix)
        moved[lost] = np.where(nearer[:, None], others, best)
    return moved, ~lost


def _equilibria_from(games: Game, mix: Floats, support: list[int]) -> Floats:
    start = np.zeros_like(mix)
    start[support] = np.where(mix > 0, mix, _NEWCOMERS_SHARE)[support]
    equations = Indifference(games, support)
    ends, are_roots = equations.solve(np.tile(start / start.sum(), (len(games.payoffs), 1)))
    return np.where((are_roots & equations.unbeaten(ends))[:, None], ends, np.nan)


def _neighbours(mix: Floats) -> Iterator[list[int]]:
    for changes in (1, 2):
        for changed in combinations(range(len(mix)), changes):
            if support := sorted(set(support_of(mix)) ^ set(changed)):
                yield support


def _distance(mixes: Floats, mix: Floats) -> Floats:
    return np.asarray(np.nan_to_num(np.linalg.norm(mixes - mix, axis=1), nan=np.inf))


def interval(values: Floats) -> tuple[float, float] | None:
    """The middle 95% of those that are not NaN."""
    if not len(known := values[~np.isnan(values)]):
        return None
    low, high = np.percentile(known, [2.5, 97.5])
    return float(low), float(high)
