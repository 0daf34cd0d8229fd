"""Where one market's clock stands. Its referee reads this, and may change it."""

from collections.abc import Sequence

from doubletrack.auction.market_terms import MarketTerms
from doubletrack.auction.moves import Moves
from doubletrack.auction.payments import Party
from doubletrack.auction.remedies import Remedy, Trouble
from doubletrack.auction.steps import Step
from doubletrack.bids.bid import Bid
from doubletrack.items import Bundle, Move
from doubletrack.solvers.demand import Demand

MAIN = "main"
_WITHOUT = "without "


def market_without(bidder: str) -> str:
    return _WITHOUT + bidder


def absent_from(market: str) -> str | None:
    return market.removeprefix(_WITHOUT) if market.startswith(_WITHOUT) else None


class ClockState:
    """Lists that have an entry for each party follow `parties`."""

    def __init__(self, terms: MarketTerms, moves: Moves, without: str | None) -> None:
        self.without = without
        self.name = MAIN if without is None else market_without(without)
        self.bidders = terms.lineup(without)
        self.parties: list[Party] = [*self.bidders, None]
        self.out: set[Party] = set()
        """Those whom the referee has put out of this market."""
        self.rule, self.sound = moves.step, moves.sound
        self.demand = Demand(terms.items, moves.signs(terms.items), by_paths=moves.by_paths)
        self.seed = terms.seed
        self.prices = terms.start
        self.way = 1
        self.move: Move | None = None
        self.rounds = 0
        self.price_steps = 0
        self.losses = (0,) * len(self.parties)
        """A_j = Σ over rounds of min δ·x over j's bid: j's loss of surplus."""
        self.allocation: list[Bundle] | None = None
        self.failure: str | None = None
        self.running = True
        """Until it has an allocation or a failure."""
        self.trouble: Trouble | None = None
        self.repeats = self.cycle_length = 0
        self.remedies: list[Remedy] = []
        self._rule_repeats = moves.repeats
        self._last_step: tuple[object, Step] = None, Step(1)

    def try_step(self, bids: Sequence[Bid]) -> Step:
        """What the step rule makes of a bid from each party. Nothing moves yet."""
        self.demand.bids = bids
        # Most rounds are just like the one before.
        case = self.move, self.way, bids, self.rule
        if case != self._last_step[0] or not self._rule_repeats:
            self._last_step = case, self.rule(self.demand, self)
        return self._last_step[1]

    def fail(self, reason: str) -> None:
        self.failure, self.running = reason, False
