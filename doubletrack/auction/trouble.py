"""The third part of a mechanism: what happens when a market will not clear."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from doubletrack.auction.clock_state import ClockState
from doubletrack.auction.holding import Drop, Holding
from doubletrack.auction.market_terms import MarketTerms
from doubletrack.auction.payments import Party
from doubletrack.auction.steps import Step
from doubletrack.bids.bid import Bid
from doubletrack.errors import first_few
from doubletrack.items import Move, Prices


class Referee(ABC):
    """Watches one market. Its clock calls `step`, moves the prices, and then calls `review`."""

    counts_losses: ClassVar[bool] = False
    """Whether it needs the clock to keep each A_j."""

    def __init__(self, terms: MarketTerms, parties: Sequence[Party]) -> None:
        self._terms = terms
        self._parties = parties
        self.drops: list[Drop] = []
        """Kept only for clinching."""

    def widening(self, bidder: str, prices: Prices) -> Bid | None:
        """What the bidder's bid at these prices will hold, besides what they name."""
        return None

    def holding(self, bidder: str, prices: Prices) -> Holding | None:
        """What the bidder is committed to, where bids bind."""
        return None

    def on_record(self, bids: dict[str, Bid]) -> dict[str, Bid]:
        """The bids of the round just played, as others may be shown them."""
        return bids

    def reach(self, clock: ClockState, move: Move, most: int) -> int:
        """How many of `most` like rounds may be played in one long step."""
        return most

    @abstractmethod
    def step(self, clock: ClockState, bids: Mapping[Party, Bid]) -> Step:
        """What the market does with these bids."""

    def review(self, clock: ClockState) -> None:  # noqa: B027
        """Look at where that has left the market."""


class Stalls(Referee):
    """The paper's "runs for ever", made finite: a market that repeats itself too often fails."""

    def __init__(self, terms: MarketTerms, parties: Sequence[Party]) -> None:
        super().__init__(terms, parties)
        self._turns: dict[tuple[Prices, int, Move | None], tuple[int, int]] = {}

    def step(self, clock: ClockState, bids: Mapping[Party, Bid]) -> Step:
        step = clock.try_step([*map(bids.__getitem__, self._parties)])
        if step.allocation is not None:
            clock.trouble = None
        elif step.move is None or step.move != clock.move:
            self._note_turn(clock, step)
        return step

    def review(self, clock: ClockState) -> None:
        if clock.rounds >= self._terms.round_cap and clock.running:
            clock.fail(f"the cap of {self._terms.round_cap} rounds was reached")

    def _note_turn(self, clock: ClockState, step: Step) -> None:
        """Every cycle has a turn, and a long step skips none, so only turns are counted."""
        turn = (clock.prices, step.way, step.move)
        repeats, then = self._turns.get(turn, (-1, clock.rounds))
        clock.repeats, clock.cycle_length = repeats + 1, clock.rounds - then
        self._turns[turn] = clock.repeats, clock.rounds
        clock.trouble = "frozen" if step.move is None else "cycle" if clock.repeats else None
        if clock.repeats >= self._terms.patience:
            named = [f"{n} {p}" for n, p in zip(self._terms.items.names, clock.prices, strict=True)]
            where = first_few(named, 8)
            clock.fail(
                f"prices froze at {where}: no move gains, yet no allocation fits the bids"
                if step.move is None
                else f"prices went round in a cycle through {where}"
            )
