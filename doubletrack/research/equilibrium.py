"""Where a population of bidders ends up: the equilibria of a payoff table over drawn markets."""

import html
import warnings
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from doubletrack.auction.mechanisms import MechanismLike
from doubletrack.auction.rules import Audit
from doubletrack.plugins.threads import HANG_SECONDS
from doubletrack.research.contest import Contest, draw_from, mechanism_names
from doubletrack.research.entrants import Several, distinct
from doubletrack.research.games.bootstrap import followed, interval, resampled
from doubletrack.research.games.nash import equilibria
from doubletrack.research.games.replicator import basins, stability
from doubletrack.research.games.symmetric import Floats, Game
from doubletrack.research.intervals import FEWEST
from doubletrack.research.payoff_table import PayoffTable, sampled
from doubletrack.research.samples import MEASURES, check_table
from doubletrack.research.workers import Workers
from doubletrack.strategy import seat_seed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Equilibria:
    """What `equilibrium` found. `pandas.DataFrame` takes `equilibria`, `shares` and `table`.

    `…_low` and `…_high` bound a 95% bootstrap interval, and are None with too few markets.
    """

    def __init__(self, contest: Contest, table: PayoffTable) -> None:
        self._table, self._mechanism = table, contest.mechanisms[0]
        self.markets = len(table.payoffs)
        """How many the table rests on."""
        self.dropped = [name for name in contest.names if name not in table.names]
        self.table = table.records()
        """A row for each strategy against each profile of rivals."""
        self.equilibria: list[dict[str, Any]] = []
        """Those at which most populations end up come first."""
        self.shares: list[dict[str, Any]] = []
        """A row for each equilibrium, numbered from 1, and each strategy."""
        seed = seat_seed(contest.seed, "bootstrap")
        self._games = Game(table.rivals, resampled(table.payoffs, seed) / table.seats)
        self._measures = resampled(table.measures, seed)
        found = equilibria(table.game)
        ranked = sorted(zip(basins(table.game, found), found, strict=True), key=lambda x: -x[0])
        self._found = [each for _, each in ranked]
        for basin, (mix, continuum) in ranked:
            self._describe(mix, continuum, basin)

    def _describe(self, mix: Floats, continuum: bool, basin: float) -> None:
        table, (moved, kept) = self._table, followed(self._games, mix)
        record = {
            "mix": {name: round(float(x), 9) for name, x in zip(table.names, mix, strict=True)},
            **self._estimate("regret", table.game.regret(mix), self._games.regret(mix)),
            "stability": stability(table.game, mix),
            "continuum": continuum,
            "basin": basin,
            "recurs": float(kept.mean()) if self.markets >= FEWEST else None,
        }
        means = table.profiles.mean(table.measures.mean(axis=0), mix)
        resamples = table.profiles.mean(self._measures, moved)[~np.isnan(moved[:, 0])]
        for name, mean, values in zip(MEASURES, means, resamples.T, strict=True):
            record |= self._estimate(name, mean, values)
        self.equilibria.append(record)
        for name, share, values in zip(table.names, mix, moved.T, strict=True):
            row = {"equilibrium": len(self.equilibria), "strategy": name}
            self.shares.append(row | self._estimate("share", share, values))

    def _estimate(self, name: str, value: Floats, resamples: Floats) -> dict[str, float | None]:
        low, high = (self.markets >= FEWEST and interval(resamples)) or (None, None)
        figures = {name: float(value), f"{name}_low": low, f"{name}_high": high}
        # Adding 0 turns −0.0 into 0.0.
        return {key: None if x is None else round(x, 6) + 0 for key, x in figures.items()}

    def figure(self) -> "Figure":
        """The replicator dynamics, with the equilibria."""
        from doubletrack.research.games.picture import picture

        title = f"{self._mechanism}, {self._table.seats} bidders, {self.markets:,} markets"
        resamples = self._games if self.markets >= FEWEST else None
        title = title.removesuffix("s") if self.markets == 1 else title
        return picture(self._table.game, self._table.names, self._found, resamples, title)

    def _repr_html_(self) -> str:
        from doubletrack.drawing.style import as_html

        mixes = "\n".join(f"{mix_text(x['mix'])} ({kind_of(x)})" for x in self.equilibria)
        return f"<pre>{html.escape(mixes)}</pre>" + as_html(self.figure(), "The dynamics")

    def __repr__(self) -> str:
        mixes = "; ".join(mix_text(each["mix"]) for each in self.equilibria)
        return f"<Equilibria under {self._mechanism}: {mixes}>"


def kind_of(record: dict[str, Any]) -> str:
    return "continuum" if record["continuum"] else str(record["stability"])


def mix_text(mix: dict[str, float]) -> str:
    return " + ".join(f"{100 * share:.3g}% {name}" for name, share in mix.items() if share)


def equilibrium(
    strategies: Several,
    mechanism: MechanismLike = "spdt",
    *,
    markets: int = 200,
    seed: int = 0,
    audit: Audit = "off",
    executor: Executor | None = None,
    hang_seconds: float = HANG_SECONDS,
    **draw: Any,
) -> Equilibria:
    """The mixes of these strategies from which no bidder gains by switching, on drawn markets.

    A bidder picks a strategy before learning their values. The arguments are as for `tournament`.
    """
    contest = Contest(
        distinct(strategies),
        mechanism_names(mechanism),
        draw_from(draw, equilibrium),
        markets,
        seed,
        audit,
        hang_seconds,
    )
    check_table(contest)
    table = PayoffTable(contest, list(sampled(contest, range(contest.markets), Workers(executor))))
    for failure in table.failures:
        warnings.warn(failure, stacklevel=2)
    return Equilibria(contest, table)
