"""Mixes against which some strategies all earn the same.

These are the roots of the polynomials f_s(x) = u_s(x) − u_base(x). The step is Levenberg and
Marquardt's, −(JᵀJ + ‖f‖²·I)⁻¹ Jᵀf, which is Newton's near a simple root, and also converges
where ties make a whole line of roots.
"""

from dataclasses import dataclass

import numpy as np

from doubletrack.research.games.symmetric import Flags, Floats, Game, sideways

TIE = 1e-7
"""A smaller `Game.leads` is rounding."""
_ROOT, _EXACT = 1e-11, 1e-15
_LEAST_SHARE = 1e-7
_MOST_STEPS = 60
_FLAT, _NUDGE = 1e-4, 0.01


@dataclass(frozen=True)
class Indifference:
    """The equations for a mix of just the `support`, with which the `tied` outsiders tie too."""

    game: Game
    support: list[int]
    tied: tuple[int, ...] = ()

    @property
    def _equal(self) -> list[int]:
        return [*self.support[1:], *self.tied]

    def solve(self, starts: Floats) -> tuple[Floats, Flags]:
        """Where each start leads, and whether that is a root."""
        mixes, moving = starts.copy(), np.arange(len(starts) if len(self.support) > 1 else 0)
        for _ in range(_MOST_STEPS):
            if not len(moving):
                break
            step = self._step(self.game.only(moving), mixes[moving])
            shares = mixes[moving[:, None], self.support]
            # At most nine tenths of the way to the edge, where smaller supports take over.
            shares += step / np.maximum(1, (-step / shares).max(axis=1, keepdims=True) / 0.9)
            mixes[moving[:, None], self.support] = shares
            moving = moving[(np.abs(step).max(axis=1) > 1e-13) & (shares.min(1) > _LEAST_SHARE)]
        leads = self.game.leads(self.support[0], mixes)[:, self._equal]
        inside = mixes[:, self.support].min(axis=1) > _LEAST_SHARE
        return mixes, inside & (np.abs(leads) < _ROOT).all(axis=1)

    def unbeaten(self, roots: Floats) -> Flags:
        """Whether no outsider earns more, which makes a root an equilibrium."""
        return np.asarray((self.game.leads(self.support[0], roots) < TIE).all(axis=1))

    def isolated(self, roots: Floats) -> Flags:
        """Whether each has no other roots beside it. A flat one is nudged, to see if it returns."""
        if len(self.support) == 1 or not len(roots):
            return np.ones(len(roots), dtype=bool)
        _, steepness, directions = np.linalg.svd(self._linear(self.game, roots)[1])
        flat = steepness[:, -1] < _FLAT
        size = np.minimum(_NUDGE, roots[flat][:, self.support].min(axis=1) / 2)
        nudged = roots[flat]
        flattest = directions[flat, -1] @ sideways(len(self.support)).T
        nudged[:, self.support] += size[:, None] * flattest
        ends, are_roots = self.solve(nudged)
        alone = ~flat
        alone[flat] = ~are_roots | (np.linalg.norm(ends - roots[flat], axis=1) < size / 2)
        return np.asarray(alone)

    def _linear(self, game: Game, mixes: Floats) -> tuple[Floats, Floats]:
        """f and J, with each equation scaled as in `Game.leads`."""
        gaps = game.gaps(self.support[0])[..., self._equal]
        sizes = game.rivals.mean(np.abs(gaps), mixes)
        sizes = np.where(sizes > 0, sizes, 1)
        slopes = game.slopes(gaps, self.support, mixes) @ sideways(len(self.support))
        return game.rivals.mean(gaps, mixes) / sizes, slopes / sizes[..., None]

    def _step(self, game: Game, mixes: Floats) -> Floats:
        errors, slopes = self._linear(game, mixes)
        errors[np.abs(errors) < _EXACT] = 0
        # The last two terms only keep the matrix from being singular.
        damping = (errors**2).sum(axis=1) + 1e-14 * (slopes**2).sum(axis=(1, 2)) + 1e-100
        across = slopes.swapaxes(1, 2)
        normal = across @ slopes + damping[:, None, None] * np.eye(len(self.support) - 1)
        step = np.linalg.solve(normal, across @ errors[..., None])[..., 0]
        return np.asarray(-step @ sideways(len(self.support)).T)
