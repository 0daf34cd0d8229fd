"""Where an auction stands in one round, for those who read it after the auction has moved on."""

from functools import cached_property
from typing import Self

from doubletrack.auction.clock_state import MAIN
from doubletrack.auction.closing import Rebate
from doubletrack.auction.holding import Holding
from doubletrack.auction.machine import Auction
from doubletrack.bids.bid import Bid
from doubletrack.items import Prices


class Snapshot:
    """Each part is worked out when it is first read, so what nobody reads costs nothing.

    One that is to outlast its round must be `completed` before the round is closed.
    """

    def __init__(self, auction: Auction) -> None:
        self.terms = auction.terms
        self.round = auction.round
        self.result = auction.result
        self._live: Auction | None = auction

    def completed(self) -> Self:
        for name in _PARTS:
            getattr(self, name)
        self._live = None
        return self

    @property
    def _auction(self) -> Auction:
        assert self._live and self._live.round == self.round, "the snapshot was not completed"
        return self._live

    @cached_property
    def questions(self) -> dict[str, dict[str, Prices]]:
        """By seat, then by market."""
        return {seat: self._auction.questions(seat) for seat in self.terms.bidders}

    @cached_property
    def prices(self) -> dict[str, Prices]:
        """Of every market, even one that has cleared."""
        return {name: clock.prices for name, clock in self._auction.clocks.items()}

    @cached_property
    def way(self) -> int:
        main = self._auction.clocks.get(MAIN)
        return main.way if main else 1

    @cached_property
    def price_steps(self) -> int:
        main = self._auction.clocks.get(MAIN)
        return main.price_steps if main else 0

    @cached_property
    def rebates(self) -> dict[str, Rebate]:
        return {seat: self._auction.rebate(seat) for seat in self.terms.bidders}

    @cached_property
    def widenings(self) -> dict[str, dict[str, Bid]]:
        seats = self.terms.bidders if self.terms.mechanism.guarded else ()
        return {seat: self._auction.widenings(seat) for seat in seats}

    @cached_property
    def holdings(self) -> dict[str, Holding | None]:
        seats = self.terms.bidders if self.terms.mechanism.binding else ()
        return {seat: self._auction.holding(seat) for seat in seats}


_PARTS = [name for name, part in vars(Snapshot).items() if isinstance(part, cached_property)]
