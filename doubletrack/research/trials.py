"""A tournament's unit of work: each strategy and mechanism on one drawn market."""

import contextlib
import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from doubletrack.auction.outcome import Outcome
from doubletrack.auction.rules import Audit, Rules
from doubletrack.bots.catalogue import load_strategy
from doubletrack.bots.groups import Accomplice, Cartel, ColludingLosers, Shills
from doubletrack.errors import DoubletrackError
from doubletrack.markets.generate import Draw
from doubletrack.markets.market import Market
from doubletrack.plugins.own_code import prints_to_stderr
from doubletrack.research.watchdog import Hung, watched
from doubletrack.simulate import Simulation
from doubletrack.solvers.welfare import efficient
from doubletrack.strategy import Strategy, seat_seed

HUNG = "hung: "
SKIPPED = "skipped, because it hung in an earlier run"


@dataclass(frozen=True)
class Contest:
    """All that a worker needs. It carries users' code, since a worker may not have their files."""

    strategies: dict[str, bytes | None]
    mechanisms: tuple[str, ...]
    draw: Draw
    seed: int
    audit: Audit
    hang_seconds: float

    def settings(self) -> str:
        """All that the results depend on, as JSON."""
        strategies = {
            text: hashlib.sha256(source).hexdigest() if source else None
            for text, source in self.strategies.items()
        }
        rest = {"mechanisms": self.mechanisms, "seed": self.seed, "audit": self.audit}
        return json.dumps(
            {"strategies": strategies, "draw": self.draw.model_dump()} | rest, indent=1
        )

    def fingerprint(self) -> str:
        return hashlib.sha256(self.settings().encode()).hexdigest()


class Trial(NamedTuple):
    """`gain` and `harm` are against the all-sincere run on the same market."""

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
    with prints_to_stderr() if any(contest.strategies.values()) else contextlib.nullcontext():
        for number in numbers:
            market = contest.draw.market(f"{contest.seed}/{number}")
            best = efficient([*market.values.values(), market.seller])[0]
            for mechanism in contest.mechanisms:
                seed = seat_seed(contest.seed, str(number))
                rules = Rules(mechanism=mechanism, audit=contest.audit, seed=seed)
                sincere = Simulation(market, rules, {}).finish()
                for text in contest.strategies:
                    trial = Trial(number, text, mechanism, error=SKIPPED)
                    if text not in hung:
                        trial = _trial(contest, trial, market, rules, sincere, best)
                        hung |= {text} if trial.error.startswith(HUNG) else set()
                    trials.append(trial)
    return trials


def _trial(
    contest: Contest, blank: Trial, market: Market, rules: Rules, sincere: Outcome, best: int
) -> Trial:
    source = contest.strategies[blank.strategy]
    # A user's bot gets its own copy, so that nothing it does can reach the other runs.
    copy = Market(market.spec.model_copy(deep=True)) if source else market
    try:
        played, seats, owners = _seating(load_strategy(blank.strategy, source), copy, sincere)
        simulation = Simulation(played, rules, seats)
        outcome = watched(simulation, simulation.finish, contest.hang_seconds)
    except DoubletrackError as error:
        return blank._replace(error=HUNG * isinstance(error, Hung) + " ".join(str(error).split()))
    # Shill seats pool what they win, and their one owner values the pool.
    items, worth, payoffs = market.items, {}, {}
    for name, values in market.values.items():
        own = [seat for seat in played.bidders if owners.get(seat, seat) == name]
        pooled = tuple(
            map(sum, zip(*(items.bundle(outcome.allocation[s]) for s in own), strict=True))
        )
        worth[name] = values.value(pooled)
        payoffs[name] = worth[name] - sum(outcome.payments[seat] for seat in own)
    change = {name: payoff - (sincere.payoffs[name] or 0) for name, payoff in payoffs.items()}
    gain = sum(change[name] for name in set(owners.values()))
    welfare = sum(worth.values()) + market.seller.value(items.bundle(outcome.unsold))
    return blank._replace(
        gain=gain,
        harm=gain - sum(change.values()),
        efficiency=round(welfare / best, 6) if best else 1.0,
        revenue=sum(outcome.payments.values()),
        moves=outcome.price_steps,
        void=int(outcome.status == "void"),
        error="",
    )


def _seating(
    strategy: Strategy, market: Market, sincere: Outcome
) -> tuple[Market, dict[str, Strategy], dict[str, str]]:
    """The market to play, the liars' seats with their strategies, and who owns each such seat."""
    first = market.bidders[0]
    if not isinstance(strategy, Accomplice):
        return market, {first: strategy}, {first: first}
    everyone = isinstance(strategy, Cartel) and not strategy.partners
    members = list(market.bidders[: None if everyone else max(2, 1 + len(strategy.partners))])
    owners = dict(zip(members, members, strict=True))
    if isinstance(strategy, ColludingLosers):
        members = sorted(market.bidders, key=lambda name: sincere.payoffs[name] or 0)[:2]
        owners = dict(zip(members, members, strict=True))
    elif isinstance(strategy, Shills):
        shill = market.spec.bidders[0].model_copy(update={"name": f"{first}'s shill"})
        market = Market(market.spec.model_copy(update={"bidders": (*market.spec.bidders, shill)}))
        owners = {first: first, shill.name: first}
    seats: dict[str, Strategy] = {
        seat: replace(strategy, partners=tuple(other for other in owners if other != seat))
        for seat in owners
    }
    return market, seats, owners
