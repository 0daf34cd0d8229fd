"""The auction: it asks about prices, takes bids, and closes rounds.

Sockets, simulation, replay, crash recovery and the RL environment all drive this one class.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from doubletrack.auction.clock import Clock
from doubletrack.auction.clock_state import MAIN
from doubletrack.auction.closing import Rebate, clock_result, rebate_of, sealed_result
from doubletrack.auction.consistency import Consistency, Contradiction, Inconsistent, Observation
from doubletrack.auction.holding import Holding
from doubletrack.auction.long_steps import run_markets
from doubletrack.auction.outcome import Result
from doubletrack.auction.proxies import Proxies
from doubletrack.auction.remedies import Remedy
from doubletrack.auction.rounds import MarketRound, Round
from doubletrack.auction.rules import Terms
from doubletrack.bids.bid import Bid
from doubletrack.bids.checks import BidLike, legal_bid
from doubletrack.errors import Refused
from doubletrack.items import Prices
from doubletrack.valuations import Valuation

Answer = Mapping[str, BidLike] | Valuation
"""A bid for each market that the bidder was asked about or, for sealed bids, a value sheet."""


class Vetted(NamedTuple):
    """An answer that has passed every check, and what the audit made of it."""

    bidder: str
    answer: dict[str, Bid] | Valuation
    audit: Consistency | None = None
    contradiction: Contradiction | None = None


def _in_order(remedies: list[Remedy]) -> list[Remedy]:
    """By round and name, which says nothing of the order that was drawn for ties."""
    return sorted(remedies, key=lambda each: (each.round, each.market, each.bidder or ""))


class Auction:
    """Ask `questions` of each bidder who is `waiting`, `submit` their answers, and `close_round`.

    Repeat that until there is a `result`. The mechanism's parts decide the rest. It does no I/O
    and keeps no time, and it sees no bidder's values unless they are given to `delegate`.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.round = 1
        self.result: Result | None = None
        self.contradictions: dict[str, Contradiction] = {}
        """The latest that the audit found against each bidder."""
        self._asked = terms.bidders
        self._proxies: Proxies | None = None
        self._bids: dict[str, dict[str, Bid]] = {}
        self._sheets: dict[str, Valuation] = {}
        self._audits = dict.fromkeys(terms.bidders, Consistency())

    @cached_property
    def clocks(self) -> dict[str, Clock]:
        """By market, the main one first. Sealed bids have none."""
        absent = () if self.terms.mechanism.sealed else (None, *self.terms.side_markets)
        return {clock.name: clock for clock in (Clock(self.terms, name) for name in absent)}

    def questions(self, bidder: str) -> dict[str, Prices]:
        """The prices in each market that wants a bid from this bidder in this round."""
        clocks = () if self.result else self.clocks.values()
        return {clock.name: clock.prices for clock in clocks if clock.asks(bidder)}

    def awaits(self, bidder: str) -> bool:
        if self.result or bidder in self._bids or bidder in self._sheets:
            return False
        for clock in self.clocks.values():
            if clock.asks(bidder):
                return True
        return not self.clocks

    @property
    def waiting(self) -> list[str]:
        return [bidder for bidder in self._asked if self.awaits(bidder)]

    def submit(self, bidder: str, answer: Answer, *, audited: bool = True) -> None:
        """Take a bidder's answer for this round, or raise `Refused` and change nothing.

        An answer that the bidder did not choose, such as a timeout's, should not be `audited`.
        """
        self.accept(self.vet(bidder, answer, audited=audited))

    def vet(self, bidder: str, answer: Answer, *, audited: bool = True) -> Vetted:
        """The first half of `submit`, which can be slow, and changes nothing."""
        if not self.awaits(bidder):
            if bidder in self._bids or bidder in self._sheets:
                raise Refused("repeated", f"you have already bid in round {self.round}")
            raise Refused("not_asked", "no bid is wanted from you now")
        if isinstance(answer, Valuation) != self.terms.mechanism.sealed:
            wanted = "a value sheet" if self.terms.mechanism.sealed else "bids, not a value sheet"
            raise Refused("illegal_bid", f"this auction takes {wanted}")
        if isinstance(answer, Valuation):
            return Vetted(bidder, answer)
        questions = self.questions(bidder)
        if answer.keys() != questions.keys():
            raise Refused(
                "illegal_bid", "give exactly one bid for each market you were asked about"
            )
        distinct = {id(offer): offer for offer in answer.values()}
        legal = {key: legal_bid(offer, self.terms.items) for key, offer in distinct.items()}
        bids = {market: legal[id(offer)] for market, offer in answer.items()}
        if not audited or self.terms.rules.audit == "off":
            return Vetted(bidder, bids)
        seen = [Observation(self.round, m, questions[m], bid) for m, bid in bids.items()]
        try:
            return Vetted(bidder, bids, self._audits[bidder].extended(seen))
        except Inconsistent as refusal:
            if self.terms.rules.audit == "refuse":
                raise
            return Vetted(bidder, bids, contradiction=refusal.found)

    def accept(self, vetted: Vetted) -> None:
        """The second half, for an answer that was vetted in this round."""
        bidder, answer, audit, contradiction = vetted
        if isinstance(answer, Valuation):
            self._sheets[bidder] = answer
        else:
            self._bids[bidder] = answer
        if audit:
            self._audits[bidder] = audit
        if contradiction:
            self.contradictions[bidder] = contradiction

    def acceptable_bids(self, bidder: str) -> dict[str, Bid]:
        """A way out for a bidder whom the audit has refused: bids that it will admit."""
        return {
            market: legal_bid(self._audits[bidder].explained_demand(prices), self.terms.items)
            for market, prices in self.questions(bidder).items()
        }

    def close_round(self) -> Round:
        """Move every market's prices by its bids, and end the auction if that is due."""
        assert not self.result and not self.waiting, "the round is not ready to close"
        remedies: list[Remedy] = []
        markets = {
            name: self._play(clock, remedies)
            for name, clock in self.clocks.items()
            if clock.running
        }
        closed = Round(self.round, markets, tuple(_in_order(remedies)) if remedies else ())
        self.result = self._conclusion()
        if not self.result:
            self.round += 1
            self._bids = {}
        return closed

    def _play(self, clock: Clock, remedies: list[Remedy]) -> MarketRound:
        """One market's round. What its referee does is added to `remedies`."""
        prices, earlier = clock.prices, len(clock.remedies)
        if self._proxies:
            bids = dict(self._proxies.bids_ahead(prices, clock.move))
        else:
            bids = {None: self.terms.seller.demand(prices)}
        for bidder, answer in self._bids.items():
            if clock.name in answer:
                bids[bidder] = answer[clock.name]
        named = {bidder: bids[bidder] for bidder in clock.asked}
        clock.advance(bids)
        remedies += clock.remedies[earlier:]
        return MarketRound(
            prices,
            clock.referee.on_record(named),
            clock.way,
            clock.move,
            clock.allocation is not None,
            clock.trouble,
            self.terms.rules.patience - clock.repeats,
        )

    def delegate(self, values: Mapping[str, Valuation]) -> None:
        """On a clock, bid sincerely by these values for their owners, who are no longer `waiting`.

        If that leaves nobody to ask, the whole auction is run in long steps, with the same result.
        """
        moves = self.terms.mechanism.moves
        assert moves and not self._bids, "proxies take over between the rounds of a clock"
        self._asked = tuple(bidder for bidder in self.terms.bidders if bidder not in values)
        proxies = Proxies(values, self.terms.seller)
        if self._asked or self.round > 1 or not moves.repeats:
            self._proxies = proxies
            return
        clocks = run_markets(self.terms, proxies)
        self.clocks = {clock.name: clock for clock in clocks}
        self.round = max(clock.rounds for clock in clocks)
        self.result = self._conclusion()

    @property
    def remedies(self) -> list[Remedy] | None:
        """All that the guard has done, or None if there is no guard."""
        if not self.terms.mechanism.guarded:
            return None
        return _in_order([each for clock in self.clocks.values() for each in clock.remedies])

    def widenings(self, bidder: str) -> dict[str, Bid]:
        """For each market, what the bidder's bid in this round will hold besides."""
        return {
            market: more
            for market, prices in self.questions(bidder).items()
            if (more := self.clocks[market].referee.widening(bidder, prices))
        }

    def holding(self, bidder: str) -> Holding | None:
        """What the bidder is committed to, if bids bind and a round has been played."""
        main = self.clocks.get(MAIN)
        return main.referee.holding(bidder, main.prices) if main else None

    def rebate(self, bidder: str) -> Rebate:
        return rebate_of(bidder, self.terms, self.clocks)

    def _conclusion(self) -> Result | None:
        if self.clocks:
            return clock_result(self.terms, self.clocks, self.round)
        return sealed_result(self.terms, self._sheets)
