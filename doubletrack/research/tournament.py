"""Tournaments from Python."""

import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from doubletrack.auction.mechanisms import MechanismLike
from doubletrack.auction.rules import Audit
from doubletrack.errors import InputError
from doubletrack.plugins.threads import HANG_SECONDS
from doubletrack.research.contest import Contest, draw_from, mechanism_names
from doubletrack.research.entrants import Several, distinct, listed
from doubletrack.research.seating import check_seats
from doubletrack.research.standings import MEASURES, Standings
from doubletrack.research.trials import Trial
from doubletrack.research.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL_MECHANISMS = ("spdt", "idt")


class Tournament:
    """What `tournament` found. `pandas.DataFrame` takes `summary` and `runs` as they are."""

    def __init__(self, standings: Standings, trials: list[Trial]) -> None:
        self._standings = standings
        self.summary = standings.records()
        """A row for each strategy and mechanism."""
        self.runs = [
            each._asdict() | (dict.fromkeys(MEASURES) if each.error else {}) for each in trials
        ]
        """A row for each market, strategy and mechanism. A run that failed has only its error."""

    def figure(self) -> "Figure":
        """Each strategy's gain and harm, with 95% intervals."""
        from doubletrack.research.gains_picture import picture

        return picture(self._standings)

    def _repr_html_(self) -> str:
        from doubletrack.drawing.style import as_html

        return as_html(self.figure(), "The gain and harm of each strategy")

    def __repr__(self) -> str:
        return f"<Tournament: {len(self.summary)} rows in .summary, {len(self.runs)} in .runs>"


def tournament(
    strategies: Several,
    mechanisms: MechanismLike | Iterable[MechanismLike] = USUAL_MECHANISMS,
    *,
    rivals: Several | None = None,
    seats: int | None = None,
    markets: int = 200,
    seed: int = 0,
    audit: Audit = "off",
    executor: Executor | None = None,
    hang_seconds: float = HANG_SECONDS,
    **draw: Any,
) -> Tournament:
    """What each strategy gains over sincere bidding, under each mechanism, on drawn markets.

    A strategy is a name such as `shade:0.5`, a `Strategy` class or an instance, and a dict names
    them in the results. It takes the first `seats`, and the `rivals` take the others in turn.
    The other keywords are those of `generate`. With no `executor`, it runs in this process.
    """
    contest = Contest(
        distinct(strategies),
        mechanism_names(mechanisms),
        draw_from(draw, tournament),
        markets,
        seed,
        audit,
        hang_seconds,
        tuple(listed(() if rivals is None else rivals)),
        seats,
    )
    if isinstance(rivals, Mapping) and any(key in rivals for key in contest.market(0).bidders):
        # As `deviate` takes them. Here the keys would be mere labels, and the seats quite others.
        raise InputError("a tournament's rivals take the other seats in turn, so give a list")
    check_seats(contest)
    standings = Standings(contest)
    played = standings.play(range(contest.markets), Workers(executor))
    found = Tournament(standings, [trial for trials in played for trial in trials])
    for failure in standings.failures():
        warnings.warn(failure, stacklevel=2)
    return found
