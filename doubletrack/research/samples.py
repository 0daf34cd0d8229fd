"""A payoff table's unit of work: every profile of strategies on one drawn market.

Each seat in turn plays each strategy against each profile of rivals, who keep their seats
meanwhile. So strategies are compared on the same values, no seat is favoured by the way ties are
broken, and a lie that changes nothing ties exactly. Each market draws the rivals' order.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from doubletrack.auction.outcome import Outcome
from doubletrack.auction.rules import Rules
from doubletrack.errors import DoubletrackError, InputError
from doubletrack.markets.market import Market
from doubletrack.research.contest import Contest, market_for
from doubletrack.research.entrants import Entrant
from doubletrack.research.games.symmetric import Floats, Profiles
from doubletrack.research.seating import bot_for, refuse_shills
from doubletrack.research.trials import HUNG, SKIPPED, best_welfare, error_text
from doubletrack.research.watchdog import watched
from doubletrack.simulate import Simulation

MEASURES = ("efficiency", "revenue")
MOST_STRATEGIES, MOST_RUNS_A_MARKET, MOST_RUNS = 10, 10_000, 10_000_000


class Sample(NamedTuple):
    """One market's table. What needed a run that failed or was skipped is NaN."""

    market: int
    payoffs: Floats
    """Summed over the seats; by the rivals' profile, and then one's own strategy."""
    measures: Floats
    """By the profile of all the seats, and then as in `MEASURES`."""
    errors: dict[str, str]
    """For each strategy that failed, or was skipped."""

    @property
    def hung(self) -> set[str]:
        return {name for name, error in self.errors.items() if error.startswith(HUNG)}


class Failure(NamedTuple):
    strategy: str
    error: str


def runs_a_market(contest: Contest) -> int:
    """At most. Some of the lineups coincide."""
    seats, (rivals, strategies) = contest.draw.bidders, shapes(contest)[0]
    return min(int(strategies**seats), seats * strategies * rivals)


def shapes(contest: Contest) -> tuple[tuple[int, int], tuple[int, int]]:
    """Of a sample's payoffs, and of its measures."""
    seats, strategies = contest.draw.bidders, len(contest.strategies)
    rivals, everyone = (math.comb(n + strategies - 1, n) for n in (seats - 1, seats))
    return (rivals, strategies), (everyone, len(MEASURES))


def check_table(contest: Contest) -> None:
    """Refuses one that makes no sense, or could never be filled."""
    count, runs = len(contest.strategies), runs_a_market(contest)
    if len(contest.mechanisms) > 1:
        raise InputError(f"give one mechanism at a time, not {', '.join(contest.mechanisms)}")
    if count < 2:
        raise InputError(
            f"an equilibrium needs two or more different strategies, and there is only "
            f"{contest.names[0]}; add another, such as "
            f"{'shade' if contest.names == ['sincere'] else 'sincere'}"
        )
    if count > MOST_STRATEGIES:
        raise InputError(f"that is {count} strategies, and the limit is {MOST_STRATEGIES}")
    if runs > MOST_RUNS_A_MARKET:
        raise InputError(
            f"the table is too large: {count} strategies and {contest.draw.bidders} bidders need "
            f"up to {runs:,} auctions on each market, and the limit is {MOST_RUNS_A_MARKET:,}; "
            "give fewer strategies or bidders"
        )
    if runs * contest.markets > MOST_RUNS:
        raise InputError(
            f"the table is too large: {contest.markets:,} markets need up to {runs:,} auctions "
            f"each, and the limit is {MOST_RUNS:,} in all; "
            f"give at most {MOST_RUNS // runs:,} markets"
        )
    for entrant in contest.strategies:
        refuse_shills(entrant, "be in a payoff table")


class _Plan:
    """The lineups to play on every market: a strategy for each place, and then for each seat."""

    def __init__(self, seats: int, names: tuple[str, ...]) -> None:
        strategies, numbers = range(len(names)), dict[tuple[int, ...], int]()
        # By name, so that the order in which strategies were given changes nothing.
        by_name = sorted(strategies, key=names.__getitem__)
        rivals = Profiles(seats - 1, len(names))
        self._cells = np.zeros((len(rivals), len(names), seats), dtype=int)
        for row, own, place in np.ndindex(self._cells.shape):
            lineup = [each for each in by_name for _ in range(rivals.counts[row, each])]
            lineup.insert(place, own)
            self._cells[row, own, place] = numbers.setdefault(tuple(lineup), len(numbers))
        self.lineups = list(numbers)
        rows = {tuple(c): row for row, c in enumerate(Profiles(seats, len(names)).counts.tolist())}
        self._profiles = [rows[tuple(map(each.count, strategies))] for each in self.lineups]

    def payoffs(self, by_lineup: Floats) -> Floats:
        return np.asarray(by_lineup[self._cells, np.arange(by_lineup.shape[1])].sum(axis=2))

    def means(self, by_lineup: Floats) -> Floats:
        """Over the lineups of each profile."""
        sums = [np.bincount(self._profiles, column) for column in by_lineup.T]
        return np.asarray((np.array(sums) / np.bincount(self._profiles)).T)


_plan = lru_cache(maxsize=4)(_Plan)


def sample_markets(contest: Contest, numbers: Sequence[int], hung: frozenset[str]) -> list[Sample]:
    samples = []
    with contest.quiet():
        for number in numbers:
            samples.append(_sample(contest, number, hung))
            hung |= samples[-1].hung
    return samples


def _sample(contest: Contest, number: int, hung: frozenset[str]) -> Sample:
    market, rules = contest.market(number), contest.rules(contest.mechanisms[0], number)
    best, seats = best_welfare(market), list(market.bidders)
    Random(f"seats/{contest.seed}/{number}").shuffle(seats)
    plan, errors = _plan(len(seats), tuple(contest.names)), dict.fromkeys(sorted(hung), SKIPPED)
    payoffs = np.full((len(plan.lineups), len(seats)), np.nan)
    measures = np.full((len(plan.lineups), len(MEASURES)), np.nan)
    for row, places in enumerate(plan.lineups):
        players = [contest.strategies[each] for each in places]
        if any(each.name in hung for each in players):
            continue
        lineup = dict(sorted(zip(seats, players, strict=True)))
        outcome = _played(market_for(market, players), rules, lineup, contest.hang_seconds)
        if isinstance(outcome, Outcome):
            payoffs[row] = [outcome.payoffs[seat] or 0 for seat in seats]
            efficiency = (outcome.welfare or 0) / best if best else 1
            measures[row] = efficiency, sum(outcome.payments.values())
        elif outcome.error.startswith(HUNG):
            errors[outcome.strategy] = outcome.error
            hung |= {outcome.strategy}
        else:
            errors.setdefault(*outcome)
    return Sample(number, plan.payoffs(payoffs), plan.means(measures), errors)


def _played(
    market: Market, rules: Rules, lineup: dict[str, Entrant], seconds: float
) -> Outcome | Failure:
    bots = {}
    for seat, entrant in lineup.items():
        try:
            bots[seat] = bot_for(seat, lineup)
        except DoubletrackError as error:
            return Failure(entrant.name, error_text(error))
    simulation = Simulation(market, rules, bots)
    try:
        return watched(simulation, simulation.finish, seconds)
    except DoubletrackError as error:
        if simulation.thinking is None:
            raise
        return Failure(lineup[simulation.thinking.seat.name].name, error_text(error))
