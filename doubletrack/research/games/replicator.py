"""The replicator dynamics (Taylor and Jonker): a strategy spreads as far as it beats the average.

dx_s/dt = x_s · (u_s(x) − x·u(x))
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from doubletrack.research.games.indifference import TIE
from doubletrack.research.games.nash import Equilibrium
from doubletrack.research.games.symmetric import Floats, Game, sideways, support_of

Stability = Literal["stable", "unstable", "neutral"]
_HORIZON = 1e7
"""In units of the time in which the game's `stakes` would change a share e-fold."""
_MOST_STEPS = 2_000
_STARTS = 200
_NEAR = 0.01


def stability(game: Game, mix: Floats) -> Stability:
    """By the eigenvalues at an equilibrium. `neutral` is where they do not decide, as in a tie."""
    support = support_of(mix)
    shares, basis = mix[support], sideways(len(support))
    slopes = game.slopes(game.gaps(support[0])[:, support], support, mix)
    jacobian = basis.T @ (np.diag(shares) - np.outer(shares, shares)) @ slopes @ basis
    inside = np.linalg.eigvals(jacobian).real / (
        np.ptp(game.payoffs[:, support], axis=1).max() or 1
    )
    outside = np.delete(game.leads(support[0], mix), support)
    growth = np.concatenate([inside, outside])
    if (growth > TIE).any():
        return "unstable"
    return "stable" if (growth < -TIE).all() else "neutral"


def paths(game: Game, starts: Floats) -> tuple[Floats, Floats]:
    """Times, and the mixes by time and start. It follows log x, so that no share turns negative."""
    from scipy.integrate import LSODA
    from scipy.special import softmax

    def mixes(logs: Floats) -> Floats:
        return np.asarray(softmax(logs.reshape(starts.shape), axis=1))

    stakes, band = game.stakes, game.strategies - 1
    solver = LSODA(
        lambda _, logs: game.advantages(mixes(logs)).ravel() / stakes,
        0,
        np.log(starts).ravel(),
        _HORIZON,
        rtol=1e-5,
        atol=1e-5,
        lband=band,
        uband=band,
    )
    times, found = [0.0], [starts]
    while solver.status == "running" and len(times) <= _MOST_STEPS:  # A cycle never settles.
        solver.step()
        times.append(solver.t / stakes)
        found.append(mixes(solver.y))
    return np.array(times), np.array(found)


def random_mixes(strategies: int, count: int) -> Floats:
    """Uniform over all mixes, and the same each time."""
    return np.random.default_rng(0).dirichlet([1] * strategies, count)


def basins(game: Game, found: Sequence[Equilibrium]) -> list[float]:
    """For each equilibrium, the share of random populations that end up at it."""
    attracting = [n for n, each in enumerate(found) if stability(game, each.mix) != "unstable"]
    regions = [n for n, each in enumerate(found) if each.continuum]
    ends = paths(game, random_mixes(game.strategies, _STARTS))[1][-1]
    counts = [0] * len(found)
    for end in ends[game.regret(ends) < _NEAR**2 * game.stakes]:
        distances = [np.abs(each.mix - end).max() for each in found]
        at = [n for n in attracting if distances[n] < _NEAR]
        # The way from there to the middle of its own continuum is all equilibria, or nearly so.
        among = [n for n in regions if _joined(game, end, found[n].mix)]
        if reached := among or at:
            counts[min(reached, key=distances.__getitem__)] += 1
    return [count / _STARTS for count in counts]


def _joined(game: Game, end: Floats, middle: Floats) -> bool:
    same_strategies = end[middle == 0].sum() < _NEAR
    return bool(same_strategies and game.regret((end + middle) / 2) < _NEAR * game.stakes)
