"""The symmetric equilibria of a symmetric game, found support by support.

Pure ones are checked exactly. Mixed ones are sought from many starts, which finds the unstable
as readily as the stable, though it is no proof that there are no more.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from doubletrack.research.games.indifference import TIE, Indifference
from doubletrack.research.games.symmetric import Floats, Game, support_of

_STARTS_A_STRATEGY = 30
_SAME = 1e-4
"""Mixes that differ by less, in every share, count as one."""


class Equilibrium(NamedTuple):
    mix: Floats
    continuum: bool
    """It stands for a whole line or region of equilibria, whose corners are listed too."""


def equilibria(game: Game) -> list[Equilibrium]:
    """Those with fewer strategies come first."""
    found: list[Equilibrium] = []
    for size in range(1, game.strategies + 1):
        for support in map(list, combinations(range(game.strategies), size)):
            if not _has_dominated(game, support):
                starts = _starts(game, support)
                for new in _solutions(Indifference(game, support), starts):
                    if all(np.abs(new.mix - old.mix).max() > _SAME for old in found):
                        found.append(new)
    return [each for each in found if not any(_borders(game, each, other) for other in found)]


def _has_dominated(game: Game, support: list[int]) -> bool:
    """Whether, among these rivals, one of them never beats some strategy and sometimes loses."""
    payoffs = game.payoffs[game.rivals.within(support)]
    gaps = payoffs[:, :, None] - payoffs[:, None, support]
    rounding = 1e-12 * game.stakes
    return bool(((gaps >= 0).all(axis=0) & (gaps > rounding).any(axis=0)).any())


def _starts(game: Game, support: list[int]) -> Floats:
    """The even mix, and others all around it, many near the edges."""
    size = len(support)
    drawn = np.random.default_rng(0).dirichlet([0.6] * size, _STARTS_A_STRATEGY * (size > 1))
    shares = np.vstack([np.ones(size), *(np.roll(drawn, n, axis=1) for n in range(size))]) + 1e-3
    starts = np.zeros((len(shares), game.strategies))
    starts[:, support] = shares / shares.sum(axis=1, keepdims=True)
    return starts


def _solutions(equations: Indifference, starts: Floats) -> Iterator[Equilibrium]:
    ends, are_roots = equations.solve(starts)
    roots = ends[are_roots]
    isolated, unbeaten = equations.isolated(roots), equations.unbeaten(roots)
    lone = roots[isolated & unbeaten]
    while len(lone):
        yield Equilibrium(lone[0], continuum=False)
        lone = lone[np.abs(lone - lone[0]).max(axis=1) > _SAME]
    if isolated.all():
        return
    # A continuum ends at the edge of its support, or where an outsider begins to earn more.
    leads = equations.game.leads(equations.support[0], roots[~isolated])
    for outsider in range(max(equations.tied, default=-1) + 1, equations.game.strategies):
        if np.abs(leads[:, outsider]).max() > TIE:
            narrower = replace(equations, tied=(*equations.tied, outsider))
            yield from _solutions(narrower, starts)
    if len(many := roots[~isolated & unbeaten]):
        middle = np.linalg.norm(many - many.mean(axis=0), axis=1).argmin()
        yield Equilibrium(many[middle], continuum=True)


def _borders(game: Game, one: Equilibrium, other: Equilibrium) -> bool:
    """Whether `one` stands for just a side of the continuum for which `other` stands."""
    if not (one.continuum and other.continuum) or one is other:
        return False
    ties, other_ties = (_best_replies(game, each.mix) for each in (one, other))
    support, other_support = set(support_of(one.mix)), set(support_of(other.mix))
    narrower = support < other_support or (support == other_support and ties > other_ties)
    return narrower and bool(game.regret((one.mix + other.mix) / 2) < TIE * game.stakes)


def _best_replies(game: Game, mix: Floats) -> set[int]:
    return set(np.flatnonzero(game.leads(support_of(mix)[0], mix) > -TIE).tolist())
