"""The guard: trouble falls on whoever causes it, and only in that market, so every market clears.

docs/auction.md gives the rules, and why none of them ever touches a sincere GSC bidder.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import sub

from doubletrack.auction import steps
from doubletrack.auction.clock_state import ClockState
from doubletrack.auction.market_terms import MarketTerms
from doubletrack.auction.payments import Party
from doubletrack.auction.remedies import Action, Cause, Remedy
from doubletrack.auction.trail import Leg, Trail
from doubletrack.auction.trouble import Referee
from doubletrack.bids import amend
from doubletrack.bids.bid import Bid
from doubletrack.items import Move, Prices
from doubletrack.valuations import Valuation


def never_struck(values: Valuation, max_price: int) -> bool:
    """Whether no item that is dearer than `max_price` is ever worth buying."""
    return values.top_unit_value <= max_price or values.value(values.items.supply) <= max_price


@dataclass
class _Record:
    """One party's conduct in one market."""

    place: int
    name: str | None
    circled: set[Prices] = field(default_factory=set)
    warned: set[Prices] = field(default_factory=set)
    widened: dict[Prices, Bid] = field(default_factory=dict)
    widenings: int = 0
    struck: bool = False
    """In the last round."""
    firsts: dict[Bid, tuple[Prices, int]] = field(default_factory=dict)
    """Past the round cap: where each distinct bid was first made, and A_j there."""

    def explains(self, bid: Bid, prices: Prices, loss: int) -> bool:
        """Whether the values that A_j implies allow this bid beside the first of each other one.

        Surplus is a constant less A_j, and at prices q it is at least V(p) − (q − p)·x for each x
        that was bid at p.
        """
        self.firsts.setdefault(bid, (prices, loss))
        return all(
            -bid.least(list(map(sub, then, prices)))
            <= loss - lost
            <= other.least(list(map(sub, prices, then)))
            for other, (then, lost) in self.firsts.items()
        )


class Guard(Referee):
    """Keeps the trail of a market's prices, and a record of each party who causes trouble."""

    counts_losses = True

    def __init__(self, terms: MarketTerms, parties: Sequence[Party]) -> None:
        super().__init__(terms, parties)
        self._records = [_Record(place, name) for place, name in enumerate(parties)]
        self._trail = Trail()
        self._before: tuple[Prices, int, Sequence[int]] = terms.start, 0, ()
        self._troubled = False

    def widening(self, bidder: str, prices: Prices) -> Bid | None:
        return self._records[self._parties.index(bidder)].widened.get(prices)

    def step(self, clock: ClockState, bids: Mapping[Party, Bid]) -> steps.Step:
        clock.trouble = None
        self._before = clock.prices, clock.rounds, clock.losses
        counted = self._counted(clock, bids)
        if self._past_cap:
            self._enforce_cap(clock, counted)
        step = clock.try_step(counted)
        if step.frozen and clock.rule is not steps.in_phases:
            # A rule that moves one way only is stuck once prices have overshot.
            both_ways = steps.in_phases(clock.demand, clock)
            if not both_ways.frozen:
                self._change_rule(clock, "frozen")
                return both_ways
        if step.frozen:
            self._unfreeze(clock)
        return step

    def reach(self, clock: ClockState, move: Move, most: int) -> int:
        """A long step stops wherever unit steps would give the guard something new to do."""
        most, top = min(most, max(1, self._terms.round_cap - clock.rounds)), self._terms.max_price
        for price, step in zip(clock.prices, move, strict=True):
            if step > 0 and price <= top:
                most = min(most, top + 1 - price if price else 1)
            elif step < 0 and price > top:
                most = min(most, price - top)
        ahead = Leg(clock.prices, move, most, (), ())
        for prices in (each for record in self._records for each in record.widened):
            if (rounds := ahead.rounds_to(prices)) is not None:
                most = min(most, max(1, rounds))
        return self._trail.rounds_clear(clock.prices, move, most) if most > 1 else 1

    def review(self, clock: ClockState) -> None:
        if clock.move is None:
            return
        start, rounds, losses = self._before
        self._trail.add(Leg(start, clock.move, clock.rounds - rounds, losses, clock.demand.bids))
        if loop := self._trail.cut_loop(clock.prices):
            clock.trouble = "cycle"
            if clock.sound:
                self._erase(clock, loop)
            else:
                self._change_rule(clock, "cycle")

    def _counted(self, clock: ClockState, bids: Mapping[Party, Bid]) -> list[Bid]:
        """Each party's bid as the market counts it."""
        prices, top = clock.prices, self._terms.max_price
        if not self._troubled and max(prices) <= top:
            return [*map(bids.__getitem__, self._parties)]
        self._troubled = True
        too_dear = [item for item, price in enumerate(prices) if price > top]
        counted = []
        for record in self._records:
            bid: Bid | None = None
            if record.name not in clock.out:
                bid = bids[record.name]
                if widening := record.widened.get(prices):
                    bid = amend.union(bid, widening)
                holds = bool(too_dear) and bid.least([-(price > top) for price in prices]) < 0
                if holds and not record.struck:
                    self._note(clock, record, "too_dear", "struck")
                record.struck, bid = holds, amend.struck(bid, too_dear) if holds else bid
            counted.append(bid or amend.nothing(self._terms.items, prices))
        return counted

    def _erase(self, clock: ClockState, loop: list[Leg]) -> None:
        """Σ_j ΔA_j round a loop is the sum of its gains, so it is positive for someone."""
        rises = list(map(sub, clock.losses, loop[0].losses))
        clock.losses = tuple(loop[0].losses)
        points = {prices for leg in loop for prices in leg.points()}
        for record in (each for each in self._records if rises[each.place] > 0):
            if clock.prices in record.circled or self._past_cap:
                all_bid = amend.union(*(leg.bids[record.place] for leg in loop))
                self._remedy(clock, record, "cycle", points, all_bid)
            else:
                # Once round may be a slip that is already mended.
                self._note(clock, record, "cycle", "erased")
            record.circled |= points

    def _unfreeze(self, clock: ClockState) -> None:
        clock.trouble = "frozen"
        nothing = amend.nothing(self._terms.items, clock.prices)
        for place in clock.demand.misfits():
            self._remedy(clock, self._records[place], "frozen", {clock.prices}, nothing)

    def _remedy(
        self, clock: ClockState, record: _Record, cause: Cause, points: set[Prices], more: Bid
    ) -> None:
        """A warning; if the trouble comes back there, a wider bid; and in the end, out."""
        past_cap = self._past_cap
        if clock.prices not in record.warned and not past_cap:
            record.warned |= points
            self._note(clock, record, cause, "warned")
        # The seller is never widened: prices stay above 0 only while she keeps all that is free.
        elif record.widenings < self._terms.patience and record.name and not past_cap:
            record.widenings += 1
            for prices in points:
                record.widened[prices] = amend.union(record.widened.get(prices, more), more)
            self._note(clock, record, cause, "widened")
        else:
            self._put_out(clock, record, cause)

    @property
    def _past_cap(self) -> bool:
        return self._before[1] >= self._terms.round_cap

    def _enforce_cap(self, clock: ClockState, counted: list[Bid]) -> None:
        """Past the cap, only those stay in whose bids fixed values explain. That bounds A_j."""
        if not clock.sound:
            self._change_rule(clock, "round_cap")
        now = Leg(clock.prices, (), 1, clock.losses, counted.copy())
        unchecked = self._trail.legs if clock.rounds == self._terms.round_cap else []
        ends = [end for leg in unchecked for end in (leg, leg.after(leg.length - 1))]
        for record in self._records:
            j = record.place
            if record.name not in clock.out and not all(
                record.explains(at.bids[j], at.start, at.losses[j]) for at in (*ends, now)
            ):
                self._put_out(clock, record, "round_cap")
                counted[j] = amend.nothing(self._terms.items, clock.prices)

    def _put_out(self, clock: ClockState, record: _Record, cause: Cause) -> None:
        clock.out.add(record.name)
        # Prices may now have to go back the way they came, which is nobody's fault.
        self._trail = Trail()
        self._note(clock, record, cause, "out")

    def _change_rule(self, clock: ClockState, cause: Cause) -> None:
        """The rule is at fault and no bidder is, so the market goes on by Sun and Yang's."""
        if not clock.sound:
            clock.sound, self._trail = True, Trail()
        clock.rule = steps.in_phases
        self._note(clock, None, cause, "rule_changed")

    def _note(
        self, clock: ClockState, record: _Record | None, cause: Cause, action: Action
    ) -> None:
        self._troubled = True
        # A loop is seen after its last round has been counted, and the rest before.
        number = clock.rounds + (clock.rounds == self._before[1])
        bidder = record.name if record else None
        clock.remedies.append(
            Remedy(round=number, market=clock.name, bidder=bidder, cause=cause, action=action)
        )
