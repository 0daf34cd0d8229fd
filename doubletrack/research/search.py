"""Searches for the best reply of one bidder, or of a coalition that shares its profits.

Every deviation is a strategy text, so whatever is found can be rerun with `doubletrack run`.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any

from doubletrack.auction.guard import never_struck
from doubletrack.auction.moves import Moves
from doubletrack.auction.outcome import Outcome
from doubletrack.auction.rules import Rules, Terms
from doubletrack.audit.gsc import violation
from doubletrack.bots.catalogue import load_strategy, strategies_in
from doubletrack.errors import InputError
from doubletrack.markets.market import Market
from doubletrack.research.claims import (
    Claim,
    Profile,
    changed,
    claim_of,
    compact,
    number_at,
    pretending,
    ranges,
)
from doubletrack.research.entrants import Entrant
from doubletrack.research.game_tree import best_play
from doubletrack.research.watchdog import watched
from doubletrack.simulate import Simulation
from doubletrack.valuations import Valuation

_PRESETS = (
    *(f"shade:{tenths / 10}" for tenths in range(9, -1, -1)),
    *(f"reduce-demand:{units}" for units in (1, 2, 3)),
    *("hide-complements", "inflate:1.25", "inflate:2", "adapt", "drop-ties"),
)
_GROUP_PRESETS: list[tuple[str, dict[str, Any]]] = [
    ("ring", {}),
    ("colluding-losers", {}),
    *(("cartel", {"tactic": tactic}) for tactic in ("greedy", "zigzag", "nothing")),
]
_MOST_FALSE_VALUATIONS = 2_000
_ROUNDS_A_TRY = 100


@dataclass(frozen=True)
class Finding:
    """What a search for a lie found. The payoffs are the liars' together."""

    sincere_payoff: int
    best_payoff: int
    gain: int
    tried: int
    best: Profile
    exhaustive: bool
    """No strategy at all that ends the auction earns more."""
    covered: tuple[str, ...]
    """What was tried in full."""
    held_back: bool
    """The auction has so many rounds that few round-by-round lies were tried, or none."""
    lies: list[dict[str, Any]] = field(repr=False)
    """A row for each lie that was run and each liar, in order, which `pandas.DataFrame` takes."""


class Search:
    """It looks for the members' most profit, or for the highest `score` if one is given.

    The other bidders play what `rivals` gives them, or else what the market does.
    """

    def __init__(
        self,
        market: Market,
        members: list[str],
        rules: Rules,
        score: Callable[[Outcome], int] | None = None,
        rivals: Mapping[str, Entrant] | None = None,
    ) -> None:
        self._score, self._rivals = score, rivals or {}
        if both := [name for name in members if name in self._rivals]:
            raise InputError(
                f"{both[0]} is to search for a lie, and so cannot be one of the rivals"
            )
        self._lies: list[dict[str, Any]] = []
        self._market, self._members, self._rules = market, members, rules
        self._rng = Random(f"deviate/{rules.seed}")
        self._seen: set[str] = set()
        self._best = dict.fromkeys(members, "sincere")
        self._sincere = self._simulation(self._best)
        outcome = _finished(self._sincere)
        self._rounds, self._held_back = outcome.rounds, False
        self._rounds_left = 0
        self._best_payoff = self._sincere_payoff = self._payoff(outcome)
        self._claims = {name: claim_of(market.values_of(name)) for name in members}
        self._claims_payoff = self._sincere_payoff

    @property
    def tried(self) -> int:
        return len(self._seen)

    def _payoff(self, outcome: Outcome) -> int:
        if self._score:
            return self._score(outcome)
        return sum(outcome.payoffs[name] or 0 for name in self._members)

    def _simulation(self, profile: Profile) -> Simulation:
        chosen = {name: load_strategy(text) for name, text in profile.items()}
        chosen |= {name: rival.make() for name, rival in self._rivals.items()}
        return Simulation(self._market, self._rules, strategies_in(self._market, chosen) | chosen)

    def _try(self, profile: Profile) -> int | None:
        """None for a deviation that has been tried before, or would take too long."""
        if (key := repr(profile)) in self._seen:
            return None
        simulation = self._simulation(profile)
        if not all(simulation.bots[name].consistent for name in profile):
            # Such a lie rules out long steps, so it costs every round.
            if self._rounds > self._rounds_left:
                self._held_back = True
                return None
            self._rounds_left -= self._rounds
        self._seen.add(key)
        payoff = self._payoff(_finished(simulation))
        scores = {"payoff": payoff, "gain": payoff - self._sincere_payoff}
        for name, text in profile.items():
            self._lies.append({"lie": self.tried, "bidder": name, "strategy": text} | scores)
        if payoff > self._best_payoff:
            self._best, self._best_payoff = profile, payoff
        return payoff

    def run(self, tries: int) -> Finding:
        covered = []
        self._rounds_left = _ROUNDS_A_TRY * tries
        for profile in self._presets():
            self._try(profile)
        if (grid := self._grid()) is not None:
            for claims in grid:
                self._try(pretending(claims, self._market.unit))
            covered.append("every false valuation of the same kind, with values up to max_price")
        bids_tried = self._game_tree()
        if bids_tried:
            covered.append("every sequence of bids that ends the auction")
        sealed = self._sincere.auction.terms.mechanism.sealed
        moves = [self._climb, self._climb, self._climb, self._scale]
        moves += [self._switch, self._script] * (not sealed)
        for move in itertools.cycle(moves):
            if len(self._seen) >= tries:
                break
            move()
        gain = self._best_payoff - self._sincere_payoff
        return Finding(
            self._sincere_payoff,
            self._best_payoff,
            gain,
            len(self._seen) + bids_tried,
            self._best,
            bool(bids_tried),
            tuple(covered),
            self._held_back,
            self._lies,
        )

    def _presets(self) -> Iterator[Profile]:
        yield from (dict.fromkeys(self._members, text) for text in _PRESETS)
        # These move only the others' bills.
        yield from (dict.fromkeys(self._members, t) for t in ("spite", "favour") if self._score)
        for name, more in _GROUP_PRESETS if len(self._members) > 1 else ():
            partners = {one: [m for m in self._members if m != one] for one in self._members}
            yield {m: f"{name}:{compact({'partners': partners[m]} | more)}" for m in self._members}

    def _grid(self) -> Iterator[dict[str, Claim]] | None:
        axes = {
            (n, path): r
            for n, c in self._claims.items()
            for path, r in ranges(c, self._market).items()
        }
        if math.prod(map(len, axes.values())) > _MOST_FALSE_VALUATIONS:
            return None
        points = itertools.product(*axes.values())
        return (changed(self._claims, dict(zip(axes, point, strict=True))) for point in points)

    def _game_tree(self) -> int:
        terms, bots = self._sincere.auction.terms, self._sincere.bots
        moves, guarded = terms.mechanism.moves, terms.mechanism.guarded
        if (
            len(self._members) > 1
            or self._score
            or not (moves and moves.sound and moves.repeats)
            or terms.mechanism.own
            or terms.rules.audit == "refuse"
            or (terms.rules.on_stall == "settle" and not guarded)
            or not all(bot.consistent for bot in bots.values())
        ):
            return 0
        name, values = self._members[0], {name: bot.reported for name, bot in bots.items()}
        rivals = [terms.seller, *(each for rival, each in values.items() if rival != name)]
        if guarded and not all(_beyond_suspicion(each, terms, moves) for each in rivals):
            return 0
        if (found := best_play(terms, name, values[name], values)) is None:
            return 0
        play, tried = found
        bids = {
            number: list(map(terms.items.key, bid.bundles)) for number, bid in enumerate(play, 1)
        }
        profile = {name: f"script:{compact({'bids': bids})}"}
        self._rounds_left += self._rounds  # The proof of the best play is not rationed.
        self._try(profile)
        # If a side market stalls, what the main market offers was never paid out.
        return tried if _finished(self._simulation(profile)).status == "cleared" else 0

    def _climb(self) -> None:
        """Change a few numbers of the best false valuations so far."""
        changes = {}
        for _ in range(self._rng.randint(1, 3)):
            name = self._rng.choice(self._members)
            path, allowed = self._rng.choice(list(ranges(self._claims[name], self._market).items()))
            near = int(number_at(self._claims[name], path) * self._rng.uniform(0.5, 1.3))
            far = self._rng.choice([allowed[0], allowed[-1], self._rng.choice(allowed)])
            changes[name, path] = self._rng.choice([max(allowed[0], min(near, allowed[-1])), far])
        claims = changed(self._claims, changes)
        payoff = self._try(pretending(claims, self._market.unit))
        if payoff is not None and payoff >= self._claims_payoff:
            self._claims, self._claims_payoff = claims, payoff

    def _scale(self) -> None:
        self._try({name: f"shade:{self._rng.random():.6f}" for name in self._members})

    def _switch(self) -> None:
        """Lie until some round and then turn sincere, or be sincere and then drop out."""
        when = self._rng.randint(0, self._rounds + 1)
        lie = self._rng.choice([*_PRESETS, f"shade:{self._rng.random():.6f}"])
        text = self._rng.choice([f"repent:{when},{lie}"] * 3 + [f"drop-out:{when}"])
        self._try(dict.fromkeys(self._members, text))

    def _script(self) -> None:
        """Arbitrary bids in a few rounds, most often the late ones, which decide the outcome."""
        items, rng, profile = self._market.items, self._rng, {}
        for name in self._members:
            first = int(rng.triangular(1, self._rounds + 1, self._rounds))
            wanted = self._market.values[name].wanted() if not items.small else items.supply
            bid = [
                items.key(tuple(rng.randint(0, n) for n in wanted))
                for _ in range(rng.randint(1, 2))
            ]
            bids = dict.fromkeys(range(first, first + rng.randint(1, 6)), bid)
            profile[name] = f"script:{compact({'bids': bids})}"
        self._try(profile)


def _finished(simulation: Simulation) -> Outcome:
    return watched(simulation, simulation.finish)


def _beyond_suspicion(values: Valuation, terms: Terms, moves: Moves) -> bool:
    """Whether the guard leaves alone someone who follows these values."""
    if not terms.items.small or not never_struck(values, terms.max_price):
        return False
    return violation(values, moves.signs(terms.items)) is None
