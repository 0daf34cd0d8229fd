"""One market's price clock: the main market, or the market without one bidder."""

from collections.abc import Sequence
from typing import Literal, Protocol

from doubletrack.auction.rules import Terms
from doubletrack.bids.bid import Bid
from doubletrack.items import Bundle, Move, Prices, moved
from doubletrack.solvers.demand import Demand

MAIN = "main"
_WITHOUT = "without "
Trouble = Literal["cycle", "frozen"]


def market_without(bidder: str) -> str:
    return _WITHOUT + bidder


def absent_from(market: str) -> str | None:
    return market.removeprefix(_WITHOUT) if market.startswith(_WITHOUT) else None


class Proxy(Protocol):
    """A bidder who can say in advance how long a bid will stand."""

    def demand(self, prices: Prices) -> Bid: ...

    def steady(self, prices: Prices, move: Move, most: int) -> int: ...


class Clock:
    def __init__(self, terms: Terms, without: str | None) -> None:
        self._terms = terms
        self.name = MAIN if without is None else market_without(without)
        self.bidders = [bidder for bidder in terms.bidders if bidder != without]
        self.prices = terms.start
        self.way = 1
        self.move: Move | None = None
        self.seed = terms.rules.seed
        self.rounds = 0
        self.price_steps = 0
        self.losses = [0] * (len(self.bidders) + 1)
        """A_j = Σ over rounds of min δ·x over j's bid: j's loss of surplus. The seller is last."""
        self.allocation: list[Bundle] | None = None
        self.failure: str | None = None
        self.trouble: Trouble | None = None
        self.repeats = self.cycle_length = 0
        self.without = without
        self._turns: dict[tuple[Prices, int, Move | None], tuple[int, int]] = {}
        mechanism = terms.mechanism
        self.demand = Demand(terms.items, mechanism.signs(terms.items), by_paths=mechanism.by_paths)

    @property
    def running(self) -> bool:
        return self.allocation is None and self.failure is None

    def advance(self, bids: list[Bid], proxies: Sequence[Proxy] = (), most: int = 1) -> None:
        """Play one round. With every bidder's proxy, play up to `most` rounds that are alike."""
        terms = self._terms
        assert terms.mechanism.step
        self.demand.bids = bids = [*bids, terms.seller.demand(self.prices)]
        self.way, move, self.allocation = terms.mechanism.step(self.demand, self)
        if self.allocation is not None:
            self.trouble = None
        elif move is None or move != self.move:
            self._note_turn(move)
        self.move = move = None if self.failure else move
        length = 1
        if move is not None:
            room = min([p for p, step in zip(self.prices, move, strict=True) if step < 0] or [most])
            if room == 0:
                self.move, self.failure = None, "a price would have fallen below zero"
            else:
                length = self._long_step(move, proxies, min(most, room))
                self._travel(move, length, bids)
        self.rounds += length
        if self.rounds >= terms.round_cap and self.running:
            self.failure = f"the cap of {terms.round_cap} rounds was reached"

    def _note_turn(self, move: Move | None) -> None:
        """Every cycle has a turn, and a long step skips none, so only turns are counted."""
        turn = (self.prices, self.way, move)
        repeats, then = self._turns.get(turn, (-1, self.rounds))
        self.repeats, self.cycle_length = repeats + 1, self.rounds - then
        self._turns[turn] = self.repeats, self.rounds
        self.trouble = "frozen" if move is None else "cycle" if self.repeats else None
        if self.repeats >= self._terms.rules.patience:
            named = [f"{n} {p}" for n, p in zip(self._terms.items.names, self.prices, strict=True)]
            where = ", ".join(named[:8]) + ", …" * (len(named) > 8)
            self.failure = (
                f"prices froze at {where}: no move gains, yet no allocation fits the bids"
                if move is None
                else f"prices went round in a cycle through {where}"
            )

    def _long_step(self, move: Move, proxies: Sequence[Proxy], most: int) -> int:
        # One tie that the move breaks is enough to rule out a long step, and is quick to see.
        if (
            most > 1
            and not self._terms.items.small
            and not all(b.level(move) for b in self.demand.bids)
        ):
            return 1
        for proxy in (*proxies, self._terms.seller):
            if most == 1:
                break
            most = proxy.steady(self.prices, move, most)
        return most

    def _travel(self, move: Move, length: int, bids: list[Bid]) -> None:
        self.prices = moved(self.prices, move, length)
        self.price_steps += length
        if self._terms.mechanism.rebates:
            for index, bid in enumerate(bids):
                self.losses[index] += length * bid.least(move)
