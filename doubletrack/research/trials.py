"""A tournament's unit of work: each strategy and mechanism on one drawn market."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from doubletrack.auction.outcome import Outcome
from doubletrack.errors import DoubletrackError
from doubletrack.markets.market import Market
from doubletrack.research.contest import Contest, market_for
from doubletrack.research.entrants import Entrant
from doubletrack.research.seating import bots_for, seating
from doubletrack.research.watchdog import Hung, watched
from doubletrack.simulate import Simulation
from doubletrack.solvers.welfare import efficient
from doubletrack.strategy import Strategy

HUNG = "hung: "
SKIPPED = "skipped, because it hung in an earlier run"


class Trial(NamedTuple):
    """`gain` and `harm` are against the run in which the strategy's seats bid sincerely.

    That run has the same market, rivals and seed, so the strategy is all that differs.
    """

    market: int
    strategy: str
    mechanism: str
    gain: int = 0
    harm: int = 0
    efficiency: float = 0.0
    revenue: int = 0
    moves: int = 0
    void: int = 0
    error: str = ""


def play_markets(contest: Contest, numbers: Sequence[int], hung: frozenset[str]) -> list[Trial]:
    trials: list[Trial] = []
    with contest.quiet():
        for number in numbers:
            market = contest.market(number)
            best = best_welfare(market)
            for mechanism in contest.mechanisms:
                runs = _PairedRuns(contest, market, mechanism, number, best)
                for entrant in contest.strategies:
                    trial = Trial(number, entrant.name, mechanism, error=SKIPPED)
                    if entrant.name not in hung:
                        trial = runs.trial(entrant, trial)
                        hung |= {entrant.name} if trial.error.startswith(HUNG) else set()
                    trials.append(trial)
    return trials


def best_welfare(market: Market) -> int:
    return efficient([*market.values.values(), market.seller])[0]


def error_text(error: DoubletrackError) -> str:
    """On one line, and marked if the bot hung."""
    return HUNG * isinstance(error, Hung) + " ".join(str(error).split())


class _PairedRuns:
    """One market under one mechanism. Strategies that face the same rivals share a baseline."""

    def __init__(
        self, contest: Contest, market: Market, mechanism: str, number: int, best: int
    ) -> None:
        self._contest, self._market, self._best = contest, market, best
        self._rules = contest.rules(mechanism, number)
        self._sincere = self._play(market, {})
        self._baselines: dict[tuple[str, ...], Outcome | DoubletrackError] = {(): self._sincere}

    def _play(self, market: Market, bots: Mapping[str, Strategy]) -> Outcome:
        simulation = Simulation(market, self._rules, bots)
        return watched(simulation, simulation.finish, self._contest.hang_seconds)

    def _baseline(self, rivals: dict[str, Entrant]) -> Outcome:
        if (seats := tuple(rivals)) not in self._baselines:
            try:
                market = market_for(self._market, rivals.values())
                self._baselines[seats] = self._play(market, bots_for(rivals))
            except DoubletrackError as error:  # Kept, so that a rival hangs only once.
                self._baselines[seats] = error
        if isinstance(found := self._baselines[seats], DoubletrackError):
            raise found
        return found

    def trial(self, entrant: Entrant, blank: Trial) -> Trial:
        copy = market_for(self._market, [entrant, *self._contest.rivals])
        try:
            played, owners, rivals = seating(self._contest, entrant, copy, self._sincere)
            baseline = self._baseline(rivals)
            bots = bots_for(dict.fromkeys(owners, entrant)) | bots_for(rivals)
            outcome = self._play(played, bots)
        except DoubletrackError as error:
            return blank._replace(error=error_text(error))
        payoffs, welfare = _pooled(self._market, outcome, owners)
        change = {name: payoff - (baseline.payoffs[name] or 0) for name, payoff in payoffs.items()}
        gain = sum(change[name] for name in set(owners.values()))
        return blank._replace(
            gain=gain,
            harm=gain - sum(change.values()),
            efficiency=round(welfare / self._best, 6) if self._best else 1.0,
            revenue=sum(outcome.payments.values()),
            moves=outcome.price_steps,
            void=int(outcome.status == "void"),
            error="",
        )


def _pooled(market: Market, outcome: Outcome, owners: dict[str, str]) -> tuple[dict[str, int], int]:
    """The payoffs and the welfare. Shill seats pool what they win, and their owner values that."""
    items, worth, payoffs = market.items, {}, {}
    for name, values in market.values.items():
        own = [seat for seat in outcome.allocation if owners.get(seat, seat) == name]
        bundles = [items.bundle(outcome.allocation[seat]) for seat in own]
        worth[name] = values.value(tuple(map(sum, zip(*bundles, strict=True))))
        payoffs[name] = worth[name] - sum(outcome.payments[seat] for seat in own)
    return payoffs, sum(worth.values()) + market.seller.value(items.bundle(outcome.unsold))
