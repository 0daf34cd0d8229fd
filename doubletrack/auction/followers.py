"""Finds the losers without whom the main market would have gone just the same way.

Such a bidder's own market need not be run. It ends at the same prices with the same A_j, so
(4.11) gives p·s − p·(s − x_i) = 0, whichever way it breaks ties.
"""

from collections import defaultdict

from doubletrack.auction.clock import Clock
from doubletrack.auction.rules import Terms
from doubletrack.bids.bid import ListBid


class Followers:
    """`check` every step of the main market, and then ask for its `losers`."""

    def __init__(self, terms: Terms) -> None:
        self._trial = Clock(terms, None)
        """Stays one step behind the main market."""
        self._checked: Clock | None = None
        self._absent = ListBid((terms.items.nothing,))
        self._places = list(range(len(terms.bidders)))
        """Of those who have made no difference so far."""

    def check(self, main: Clock) -> None:
        """Try the step that it has just taken again, with each bid left out in turn."""
        bids, alike = main.demand.bids, defaultdict(list)
        for place in self._places:
            alike[bids[place]].append(place)
        self._checked, self._places = main, []
        # A step does not depend on who made which bid, so one trial serves all who bid alike.
        for first, *others in alike.values():
            step = self._trial.try_step([*bids[:first], self._absent, *bids[first + 1 :]])
            if (step.way, step.move) == (main.way, main.move) and not step.frozen:
                self._places += [first, *others]
        self._trial.way, self._trial.move = main.way, main.move

    def losers(self, main: Clock) -> set[str]:
        """Nobody, unless this is the very run that was checked, and it has cleared."""
        won = main.allocation if main is self._checked else None
        return {main.bidders[place] for place in self._places if won and not any(won[place])}
