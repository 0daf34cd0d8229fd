"""What one bidder is told in one round. Bots in process and the server's `ask` both read this."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeVar

from doubletrack.auction.clock_state import MAIN, market_without
from doubletrack.auction.consistency import Contradiction
from doubletrack.auction.holding import Holding
from doubletrack.auction.remedies import Remedy, Trouble
from doubletrack.auction.rounds import Round
from doubletrack.auction.rules import Reveal, Terms
from doubletrack.auction.snapshot import Snapshot
from doubletrack.bids.bid import Bid
from doubletrack.items import Move, Prices

T = TypeVar("T")
Turn = tuple[int, Prices]
"""A round in which a market's prices changed course, and its prices in that round."""


def rules_told(terms: Terms) -> dict[str, Any]:
    """The rules, as `Seat` and `seated` name them. The seed is secret, as it breaks ties."""
    told = ("reveal", "audit", "patience", "on_stall", "penalty", "ties")
    return {name: getattr(terms.rules, name) for name in told} | {"round_cap": terms.round_cap}


class StallWarning(NamedTuple):
    market: str
    trouble: Trouble
    repeats_left: int


class PastMarket(NamedTuple):
    """One market in one past round. Its next prices were `prices` + `move`."""

    prices: Prices
    bids: dict[str, Bid]
    move: Move | None


class Told(ABC):
    """What a `View` reads from: it has an attribute for each of its fields from `questions` on."""

    @property
    @abstractmethod
    def questions(self) -> Mapping[str, Prices]: ...

    @property
    @abstractmethod
    def all_last_bids(self) -> Mapping[str, Mapping[str, Bid]]: ...

    @property
    @abstractmethod
    def turns(self) -> Mapping[str, Sequence[Turn]]:
        """By market. Those of later rounds may have been added since."""

    def past_prices(self, market: str, round: int) -> tuple[Prices, ...]:
        """Between two turns, a market makes the same move in every round."""
        points = [turn for turn in self.turns[market] if turn[0] < round]
        points.append((round, self.questions[market]))
        return tuple(
            tuple(a + (b - a) * k // (last - first) for a, b in zip(start, end, strict=True))
            for (first, start), (last, end) in pairwise(points)
            for k in range(last - first)
        )


class Past:
    """As much of an auction's closed rounds as a bidder may come to be told. It only grows."""

    def __init__(self, reveal: Reveal) -> None:
        self.last: Round | None = None
        self.flagged: Mapping[str, Contradiction] = {}
        """What the audit found in the last round."""
        self.turns: dict[str, list[Turn]] = {}
        self.rounds: list[Round] = []
        """All of them if the history is revealed, and otherwise none."""
        self._keeps_rounds = reveal == "history"
        self._copies = defaultdict[str, list[dict[str, PastMarket]]](list)

    def add(self, closed: Round, flagged: Mapping[str, Contradiction]) -> None:
        for name, market in closed.markets.items():
            if self.last is None or market.move != self.last.markets[name].move:
                self.turns.setdefault(name, []).append((closed.number, market.prices))
        self.last, self.flagged = closed, flagged
        if self._keeps_rounds:
            self.rounds.append(closed)

    def history(self, seat: str, rounds: int) -> tuple[dict[str, PastMarket], ...]:
        """The seat's own copy of the first rounds, so that no bot can alter another's."""
        copy = self._copies[seat]
        for closed in self.rounds[len(copy) : rounds]:
            markets = closed.markets.items()
            copy.append({name: PastMarket(m.prices, dict(m.bids), m.move) for name, m in markets})
        return tuple(copy[:rounds])


class Sight(Told):
    """All that the rules let one seat see. Each part is worked out only when it is read.

    Where labels are hidden, `aliases` has the seat's own names for its markets, in its own order.
    """

    def __init__(
        self,
        seat: str,
        now: Snapshot,
        past: Past,
        aliases: Mapping[str, str] | None = None,
        seconds: float | None = None,
    ) -> None:
        self.seconds = seconds
        self._seat, self._now, self._past, self._aliases = seat, now, past, aliases
        self._last, self._flagged = past.last, past.flagged

    @property
    def _names(self) -> Mapping[str, str]:
        return self._aliases or {market: market for market in self._renamed(self._now.prices)}

    def _renamed(self, by_market: Mapping[str, T]) -> dict[str, T]:
        """The seat's own markets among these, under its own names."""
        if self._aliases is not None:
            return {name: by_market[m] for m, name in self._aliases.items() if m in by_market}
        own = dict(by_market)
        own.pop(market_without(self._seat), None)
        return own

    @property
    def questions(self) -> Mapping[str, Prices]:
        return self._renamed(self._now.questions[self._seat])

    @property
    def main_prices(self) -> Prices | None:
        return self._now.prices.get(MAIN) if self._aliases is None else None

    @property
    def phase(self) -> Literal[1, 2]:
        return 2 if self._aliases is None and self._now.way < 0 else 1

    @property
    def rebate(self) -> int | None:
        shown = self._aliases is None and self._now.terms.mechanism.rebates
        return self._now.rebates[self._seat].amount if shown else None

    @property
    def stalls(self) -> tuple[StallWarning, ...]:
        if self._last is None or self._now.terms.mechanism.guarded:
            return ()
        return tuple(
            StallWarning(name, market.trouble, market.repeats_left)
            for name, market in self._renamed(self._last.markets).items()
            if market.trouble
        )

    @cached_property
    def all_last_bids(self) -> Mapping[str, Mapping[str, Bid]]:
        reveal = self._now.terms.rules.reveal
        if self._last is None or reveal == "nothing":
            return {}
        return {
            name: _rivals_bids(market.bids, self._seat, reveal)
            for name, market in self._renamed(self._last.markets).items()
            if self._seat in market.bids
        }

    @property
    def flagged(self) -> str | None:
        found = self._flagged.get(self._seat)
        return found.describe(self._names) if found else None

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        latest = self._last.remedies if self._last else ()
        return own_remedies(latest, self._seat, self._names) if latest else ()

    @property
    def widened(self) -> Mapping[str, Bid]:
        added = self._now.widenings.get(self._seat)
        return self._renamed(added) if added else {}

    @property
    def holding(self) -> Holding | None:
        return self._now.holdings.get(self._seat)

    @property
    def history(self) -> Sequence[Mapping[str, PastMarket]]:
        return self._past.history(self._seat, self._now.round - 1)

    @property
    def turns(self) -> Mapping[str, Sequence[Turn]]:
        return {name: self._past.turns.get(market, ()) for market, name in self._names.items()}


def _rivals_bids(bids: Mapping[str, Bid], seat: str, reveal: Reveal) -> dict[str, Bid]:
    """Unnamed bids are numbered in an order that tells nothing."""
    rivals = {name: bid for name, bid in bids.items() if name != seat}
    if reveal == "bids":
        return {f"#{n}": bid for n, bid in enumerate(sorted(rivals.values(), key=repr), 1)}
    return rivals


def own_remedies(
    remedies: Iterable[Remedy], seat: str, names: Mapping[str, str]
) -> tuple[Remedy, ...]:
    """Under the seat's own names for the markets, and in the order of those."""
    own = [r.model_copy(update={"market": names[r.market]}) for r in remedies if r.bidder == seat]
    return tuple(sorted(own, key=lambda each: (each.round, each.market)))
