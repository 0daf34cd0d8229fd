"""Runs an auction between bots, in process."""

from collections.abc import Iterator, Mapping

from doubletrack.auction.disclosure import rivals_bids
from doubletrack.auction.machine import Auction, Round
from doubletrack.auction.outcome import Outcome, score
from doubletrack.auction.rules import Rules, Terms, terms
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
    )


def take_turn(auction: Auction, bot: Bot, last: Round | None) -> None:
    name = bot.seat.name
    seen = {} if bot.consistent else rivals_bids(last, name, auction.terms.rules.reveal)
    for answer in bot.attempts(
        auction.round, auction.questions(name), seen, lambda: auction.acceptable_bids(name)
    ):
        try:
            auction.submit(name, answer)
            return
        except Refused as refusal:
            if refusal.code != "inconsistent":
                raise bot.error(f"its bid was refused: {refusal}") from None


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

    def rounds(self) -> Iterator[Round]:
        """Play round by round."""
        last = None
        while not self.auction.result:
            for name in self.auction.waiting:
                self.thinking = self.bots[name]
                take_turn(self.auction, self.thinking, last)
            self.thinking = None
            last = self.auction.close_round()
            yield last

    def finish(self) -> Outcome:
        """Play to the end, in long steps if every bot follows one valuation."""
        auction, bots = self.auction, self.bots.values()
        moves = auction.terms.mechanism.moves
        if auction.round == 1 and moves and moves.repeats and all(bot.consistent for bot in bots):
            proxies = {}
            for self.thinking in bots:
                proxies[self.thinking.seat.name] = self.thinking.reported
            self.thinking = None
            auction.play_out(proxies)
        for _ in self.rounds():
            pass
        assert auction.result
        return score(auction.result, self.market, auction.terms.rules.mechanism, auction.remedies)
