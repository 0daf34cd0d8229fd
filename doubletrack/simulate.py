"""Runs an auction between bots, in process."""

import weakref
from collections.abc import Iterator, Mapping

from doubletrack.auction.consistency import Contradiction
from doubletrack.auction.disclosure import Past, Sight, rules_told
from doubletrack.auction.machine import Auction
from doubletrack.auction.outcome import Outcome, score
from doubletrack.auction.rounds import Round
from doubletrack.auction.rules import Rules, Terms, terms
from doubletrack.auction.snapshot import Snapshot
from doubletrack.errors import Refused
from doubletrack.markets.market import Market
from doubletrack.strategy import Bot, Seat, Strategy, seat_seed
from doubletrack.valuations import Valuation


def seat_in(market: Market, name: str, public: Terms, values: Valuation | None = None) -> Seat:
    rivals = tuple(other for other in market.bidders if other != name)
    values = values or market.values.get(name) or market.values_of(name)
    seed = seat_seed(public.rules.seed, name)
    return Seat(
        name,
        values,
        rivals,
        public.mechanism.name,
        public.max_price,
        public.start,
        seed,
        market.unit,
        seller=public.seller,
        story=market.spec.story,
        **rules_told(public),
    )


class Turns:
    """Has bots `take` their turns in an auction, whose rounds must then be closed through this."""

    def __init__(self, auction: Auction) -> None:
        self._auction = auction
        self._past = Past(auction.terms.rules.reveal)
        self._now = Snapshot(auction)
        self._found: dict[str, Contradiction] = {}

    def take(self, bot: Bot) -> None:
        auction, name = self._auction, bot.seat.name
        sight = Sight(name, self._now, self._past)
        for answer in bot.attempts(
            auction.round, auction.questions(name), sight, lambda: auction.acceptable_bids(name)
        ):
            try:
                auction.submit(name, answer)
                return
            except Refused as refusal:
                if refusal.code != "inconsistent":
                    raise bot.error(f"its bid was refused: {refusal}") from None

    def close_round(self) -> Round:
        # The snapshot outlives our own hold on it only if some bot has kept a view.
        held = weakref.ref(self._now)
        del self._now
        if kept := held():
            kept.completed()
        closed = self._auction.close_round()
        self._past.add(closed, self._newly_flagged())
        self._now = Snapshot(self._auction)
        return closed

    def _newly_flagged(self) -> dict[str, Contradiction]:
        before, self._found = self._found, self._auction.contradictions.copy()
        return {name: each for name, each in self._found.items() if each is not before.get(name)}


class Simulation:
    def __init__(self, market: Market, rules: Rules, strategies: Mapping[str, Strategy]) -> None:
        self.market = market
        self.auction = Auction(terms(market, rules))
        self.bots = {
            name: Bot(strategies.get(name, Strategy()), seat_in(market, name, self.auction.terms))
            for name in market.bidders
        }
        self.thinking: Bot | None = None
        """Whose code is running now, for a watchdog to blame."""
        self._turns = Turns(self.auction)

    def rounds(self) -> Iterator[Round]:
        """Play round by round."""
        while not self.auction.result:
            for name in self.auction.waiting:
                self.thinking = self.bots[name]
                self._turns.take(self.thinking)
            self.thinking = None
            yield self._turns.close_round()

    def finish(self) -> Outcome:
        """Play to the end. Bots that follow one valuation leave their bids to the auction."""
        auction = self.auction
        if auction.terms.mechanism.moves and not auction.result:
            values = {}
            for name, bot in self.bots.items():
                if bot.consistent:
                    self.thinking = bot
                    values[name] = bot.reported
            self.thinking = None
            auction.delegate(values)
        for _ in self.rounds():
            pass
        assert auction.result
        return score(auction.result, self.market, auction.terms.rules.mechanism, auction.remedies)
