"""A bot that keeps every view that it is given."""

from doubletrack import Strategy
from doubletrack.bots.catalogue import load_strategy


class Spy(Strategy):
    """Bids as the named strategy. It reads its views later, unless it is to `look` at once."""

    def __init__(self, text="sincere", look=lambda view: view):
        self.plays, self.look, self.views = load_strategy(text), look, []

    def bid(self, view):
        self.views.append(self.look(view))
        return self.plays.bid(view)


def spies(market, text, **options):
    """The first seat plays `text`, and the others are sincere."""
    first, *others = market.bidders
    return {first: Spy(text, **options)} | {name: Spy(**options) for name in others}
