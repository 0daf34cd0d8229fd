"""The referee of the ordinary ascending clock, on which bids bind. It always ends in a sale.

docs/mechanisms.md gives the rules.
"""

from collections.abc import Mapping, Sequence

from doubletrack.auction.clock_state import ClockState
from doubletrack.auction.holding import Drop, Holding, displaced, one_bundle
from doubletrack.auction.market_terms import MarketTerms
from doubletrack.auction.payments import Party
from doubletrack.auction.steps import Step
from doubletrack.auction.trouble import Referee
from doubletrack.bids.bid import Bid, ListBid
from doubletrack.items import Bundle, Move, Prices, left_over


class Activity(Referee):
    """Keeps what each party holds, and moves it towards what they ask for as far as it may."""

    def __init__(self, terms: MarketTerms, parties: Sequence[Party]) -> None:
        super().__init__(terms, parties)
        self._places = {party: place for place, party in enumerate(parties)}
        self._asked: list[Bundle] = []
        self._held: list[list[int]] = []
        self._excess: list[int] = []
        """For each item, the units held less the supply."""
        self._steady = False

    def holding(self, bidder: str, prices: Prices) -> Holding | None:
        if not self._held:
            return None
        place = self._places[bidder]
        held = tuple(self._held[place])
        firm = tuple(units - self._spare(item, units, prices) for item, units in enumerate(held))
        return Holding(asked=self._asked[place], held=held, firm=firm)

    def step(self, clock: ClockState, bids: Mapping[Party, Bid]) -> Step:
        before = self._asked, [*map(list, self._held)]
        self._asked = [self._counted(clock, bids, place) for place in range(len(self._parties))]
        clock.out.update(p for p, x in zip(self._parties, self._asked, strict=True) if not any(x))
        if self._held:
            self._exchange(clock.prices)
        else:
            self._held = [*map(list, self._asked)]
            self._excess = [-left for left in left_over(self._terms.items.supply, self._asked)]
        if clock.rounds + 1 >= self._terms.round_cap:
            self._ration(clock.prices)
        self._steady = before == (self._asked, self._held)
        return clock.try_step([ListBid((tuple(held),)) for held in self._held])

    def on_record(self, bids: dict[str, Bid]) -> dict[str, Bid]:
        return {bidder: ListBid((self._asked[self._places[bidder]],)) for bidder in bids}

    def reach(self, clock: ClockState, move: Move, most: int) -> int:
        """The same bids do the same again only once they have stopped changing what is held."""
        return min(most, self._terms.round_cap - 1 - clock.rounds) if self._steady else 1

    def _counted(self, clock: ClockState, bids: Mapping[Party, Bid], place: int) -> Bundle:
        party, items = self._parties[place], self._terms.items
        if party in clock.out:
            return items.nothing
        return one_bundle(bids[party], len(items), self._asked[place] if self._asked else None)

    def _spare(self, item: int, units: int, prices: Prices) -> int:
        """How many of these units may be given up. An item whose price has risen stays sold."""
        risen = prices[item] > self._terms.start[item]
        return max(0, min(units, self._excess[item])) if risen else units

    def _exchange(self, prices: Prices) -> None:
        """Later seats go first. One party's arrival can release another, so it is repeated."""
        most = [*map(sum, self._held)]
        while True:
            movers = [j for j, held in enumerate(self._held) if tuple(held) != self._asked[j]]
            if not any([self._approach(j, most[j], prices) for j in reversed(movers)]):  # noqa: C419
                return

    def _approach(self, place: int, most: int, prices: Prices) -> bool:
        """Give up what may be given up, and then take what there is room for. True if any moved."""
        held, before = self._held[place], self._held[place].copy()
        for item, units in enumerate(self._asked[place]):
            if held[item] > units:
                self._give_up(place, item, self._spare(item, held[item] - units, prices), prices)
        for item, units in enumerate(self._asked[place]):
            if held[item] < units:
                taken = min(units - held[item], most - sum(held))
                held[item] += taken
                self._excess[item] += taken
        return held != before

    def _ration(self, prices: Prices) -> None:
        """At the round cap, later seats lose what there is not enough of. The seller never does."""
        for place in reversed(range(len(self._parties) - 1)):
            for item, units in enumerate(self._held[place]):
                self._give_up(place, item, max(0, min(units, self._excess[item])), prices)

    def _give_up(self, place: int, item: int, units: int, prices: Prices) -> None:
        self._held[place][item] -= units
        self._excess[item] -= units


class Clinches(Activity):
    """For one item. It also keeps the price at which each unit was given up."""

    def __init__(self, terms: MarketTerms, parties: Sequence[Party]) -> None:
        super().__init__(terms, parties)
        # What no rival asks for in the first round is the seller's to give, at the start price.
        self.drops = [Drop(None, terms.items.supply[0], terms.start[0])]

    def holding(self, bidder: str, prices: Prices) -> Holding | None:
        if (found := super().holding(bidder, prices)) is None:
            return None
        units = max(0, found.held[0] - max(0, self._excess[0]))
        clinched = tuple((drop.price, drop.units) for drop in displaced(self.drops, bidder, units))
        return found.model_copy(update={"clinched": clinched})

    def _give_up(self, place: int, item: int, units: int, prices: Prices) -> None:
        super()._give_up(place, item, units, prices)
        if units:
            self.drops.append(Drop(self._parties[place], units, prices[item]))
