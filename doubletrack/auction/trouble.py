"""The third part of a mechanism: what happens when a market will not clear."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from doubletrack.auction.steps import Step
from doubletrack.bids.bid import Bid
from doubletrack.items import Move, Prices

if TYPE_CHECKING:
    from doubletrack.auction.clock import Clock
    from doubletrack.auction.rules import Terms

Trouble = Literal["cycle", "frozen"]


class Referee(ABC):
    """Watches one market. Its clock calls `step`, moves the prices, and then calls `review`."""

    def __init__(self, terms: "Terms") -> None:
        self._terms = terms

    @abstractmethod
    def step(self, clock: "Clock", bids: Mapping[str, Bid]) -> Step:
        """What the market does with these bids."""

    @abstractmethod
    def review(self, clock: "Clock") -> None:
        """Look at where that has left the market."""


class Stalls(Referee):
    """The paper's "runs for ever", made finite: a market that repeats itself too often fails."""

    def __init__(self, terms: "Terms") -> None:
        super().__init__(terms)
        self._turns: dict[tuple[Prices, int, Move | None], tuple[int, int]] = {}

    def step(self, clock: "Clock", bids: Mapping[str, Bid]) -> Step:
        step = clock.try_step([*map(bids.__getitem__, clock.bidders), clock.sellers_bid()])
        if step.allocation is not None:
            clock.trouble = None
        elif step.move is None or step.move != clock.move:
            self._note_turn(clock, step)
        return step

    def review(self, clock: "Clock") -> None:
        if clock.rounds >= self._terms.round_cap and clock.running:
            clock.failure = f"the cap of {self._terms.round_cap} rounds was reached"

    def _note_turn(self, clock: "Clock", step: Step) -> None:
        """Every cycle has a turn, and a long step skips none, so only turns are counted."""
        turn = (clock.prices, step.way, step.move)
        repeats, then = self._turns.get(turn, (-1, clock.rounds))
        clock.repeats, clock.cycle_length = repeats + 1, clock.rounds - then
        self._turns[turn] = clock.repeats, clock.rounds
        clock.trouble = "frozen" if step.move is None else "cycle" if clock.repeats else None
        if clock.repeats >= self._terms.rules.patience:
            named = [f"{n} {p}" for n, p in zip(self._terms.items.names, clock.prices, strict=True)]
            where = ", ".join(named[:8]) + ", …" * (len(named) > 8)
            clock.failure = (
                f"prices froze at {where}: no move gains, yet no allocation fits the bids"
                if step.move is None
                else f"prices went round in a cycle through {where}"
            )
