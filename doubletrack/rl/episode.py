"""One auction between agents and bots."""

from collections.abc import Mapping

from doubletrack.auction.machine import Answer, Auction
from doubletrack.auction.outcome import Outcome, score
from doubletrack.auction.rounds import Round
from doubletrack.auction.rules import Rules, terms
from doubletrack.items import Prices
from doubletrack.markets.market import Market
from doubletrack.simulate import Turns, seat_in
from doubletrack.strategy import Bot, Strategy


class Episode:
    """`play` takes the agents' answers for a round and asks the bots, until there is an `outcome`.

    Every seat without a strategy is an agent's.
    """

    def __init__(self, market: Market, rules: Rules, strategies: Mapping[str, Strategy]) -> None:
        self.market = market
        self.auction = Auction(terms(market, rules))
        self.seats = {name: seat_in(market, name, self.auction.terms) for name in market.bidders}
        self.agents = [name for name in market.bidders if name not in strategies]
        bundles = market.items.bundles()
        self.values = {name: [*map(market.values[name].value, bundles)] for name in self.agents}
        """Each agent's true value of every bundle."""
        self.last: Round | None = None
        self.outcome: Outcome | None = None
        self._bots = {name: Bot(each, self.seats[name]) for name, each in strategies.items()}
        self._turns = Turns(self.auction)

    @property
    def waiting(self) -> list[str]:
        """The agents who owe an answer in this round."""
        return list(filter(self.auction.awaits, self.agents))

    def prices(self, market: str) -> Prices:
        """Sealed bids have no clock, so they stay at the start."""
        clock = self.auction.clocks.get(market)
        return clock.prices if clock else self.auction.terms.start

    def play(self, answers: Mapping[str, Answer]) -> None:
        auction = self.auction
        for name in auction.waiting:
            if name in self._bots:
                self._turns.take(self._bots[name])
            else:
                auction.submit(name, answers[name])
        self.last = self._turns.close_round()
        if auction.result:
            mechanism = auction.terms.rules.mechanism
            self.outcome = score(auction.result, self.market, mechanism, auction.remedies)
