"""One market's price clock: the main market, or the market without one bidder."""

from collections.abc import Mapping, Sequence

from doubletrack import deadline
from doubletrack.auction.payments import Ending, Party
from doubletrack.auction.proxies import Proxies
from doubletrack.auction.rules import Terms
from doubletrack.auction.steps import Step
from doubletrack.auction.trouble import Remedy, Trouble
from doubletrack.bids.bid import Bid
from doubletrack.items import Bundle, Move, dot, moved
from doubletrack.solvers.demand import Demand

MAIN = "main"
_WITHOUT = "without "


def market_without(bidder: str) -> str:
    return _WITHOUT + bidder


def absent_from(market: str) -> str | None:
    return market.removeprefix(_WITHOUT) if market.startswith(_WITHOUT) else None


class Clock:
    """One market's prices. `advance` takes a bid from each party, until it is no longer `running`.

    Lists that have an entry for each party follow `parties`.
    """

    def __init__(self, terms: Terms, without: str | None) -> None:
        moves = terms.mechanism.moves
        assert moves, "sealed bids have no clock"
        self._terms = terms
        self.without = without
        self.name = MAIN if without is None else market_without(without)
        self.bidders = terms.lineup(without)
        self._seats = [bidder for bidder in terms.bidders if bidder != without]
        self.parties: list[Party] = [*self.bidders, None]
        self.out: set[Party] = set()
        """Those whom the referee has put out of this market."""
        self.rule = moves.step
        self.referee = terms.mechanism.trouble(terms, self.parties)
        self.demand = Demand(terms.items, moves.signs(terms.items), by_paths=moves.by_paths)
        self.seed = terms.rules.seed
        self.prices = terms.start
        self.way = 1
        self.move: Move | None = None
        self.rounds = 0
        self.price_steps = 0
        self.losses = (0,) * len(self.parties)
        """A_j = Σ over rounds of min δ·x over j's bid: j's loss of surplus."""
        self._counts_losses = terms.mechanism.payments.side_markets or self.referee.counts_losses
        self.allocation: list[Bundle] | None = None
        self.failure: str | None = None
        self.trouble: Trouble | None = None
        self.repeats = self.cycle_length = 0
        self.remedies: list[Remedy] = []
        self.running = True
        """Until it has an allocation or a failure."""
        self._rule_repeats = moves.repeats
        self._case: object = None
        self._step = Step(1)
        self._losing: tuple[Move, list[int]] | None = None
        """A move, and what it adds to each A_j while the bids stay the same."""

    def asks(self, bidder: str) -> bool:
        return self.running and bidder != self.without and bidder not in self.out

    @property
    def asked(self) -> list[str]:
        """In the order of the seats, since a drawn order for ties is secret."""
        return [seat for seat in self._seats if seat not in self.out] if self.out else self._seats

    def try_step(self, bids: Sequence[Bid]) -> Step:
        """What the step rule makes of a bid from each party. Nothing moves yet."""
        self.demand.bids = bids
        # Most rounds are just like the one before.
        case = self.move, self.way, bids, self.rule
        if case != self._case or not self._rule_repeats:
            self._step, self._case, self._losing = self.rule(self.demand, self), case, None
        return self._step

    def advance(
        self, bids: Mapping[Party, Bid], proxies: Proxies | None = None, most: int = 1
    ) -> None:
        """Play one round. Given the `proxies` behind every bid, play up to `most` like rounds."""
        deadline.check()
        self.way, move, self.allocation = self.referee.step(self, bids)
        self.running &= self.allocation is None
        self.move = move = None if self.failure else move
        length = 1
        if move is not None:
            room = most
            for price, step in zip(self.prices, move, strict=True):
                if step < 0 and price < room:
                    room = price
            if room == 0:
                self.move = None
                self.fail("a price would have fallen below zero")
            else:
                if proxies and room > 1 and (room := proxies.steady(self.prices, move, room)) > 1:
                    length = self.referee.reach(self, move, room)
                self._travel(move, length)
        self.rounds += length
        self.referee.review(self)

    def fail(self, reason: str) -> None:
        self.failure, self.running = reason, False

    def ending(self) -> Ending:
        """u_j(x_j) = V_j(p) + p·x_j = V_j(p₀) − A_j + p·x_j, and the first term is a constant."""
        assert self.allocation, "the market has not cleared"
        shares = dict(zip(self.parties, self.allocation, strict=True))
        worth = {
            party: dot(self.prices, shares[party]) - loss
            for party, loss in zip(self.parties, self.losses, strict=True)
        }
        seats = [party for party in (*self._terms.bidders, None) if party in shares]
        bundles = {party: shares[party] for party in seats}
        return Ending(self.prices, bundles, worth, self.referee.drops, self._wanted)

    def _wanted(self, party: str | None, bundle: Bundle) -> Bundle:
        """Without the free units that the party's last bid would as soon have left."""
        bid = self.demand.bids[self.parties.index(party)]
        for item, price in enumerate(self.prices if self._terms.items.small else ()):
            while bundle[item] and not price:
                if (smaller := (*bundle[:item], bundle[item] - 1, *bundle[item + 1 :])) not in bid:
                    break
                bundle = smaller
        return bundle

    def _travel(self, move: Move, length: int) -> None:
        self.prices = moved(self.prices, move, length)
        self.price_steps += length
        if self._counts_losses:
            if not self._losing or self._losing[0] != move:
                self._losing = move, [bid.least(move) for bid in self.demand.bids]
            self.losses = moved(self.losses, self._losing[1], length)
