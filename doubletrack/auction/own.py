"""Makes a mechanism's parts out of a `Mechanism`, and checks all that its code returns."""

from collections.abc import Callable, Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from types import MappingProxyType
from typing import Protocol, cast
from weakref import WeakKeyDictionary

from doubletrack.auction import own_answers
from doubletrack.auction.decisions import D, decide
from doubletrack.auction.parts import Parts
from doubletrack.auction.payments import Charge, Endings, Payments
from doubletrack.auction.steps import Phase, Step
from doubletrack.errors import InputError, MechanismError, OutOfTime
from doubletrack.items import Bundle, Items, Move, Prices, left_over
from doubletrack.mechanism import Bidding, Mechanism, Sale
from doubletrack.solvers.best_moves import BestMoves
from doubletrack.solvers.demand import Demand

METHODS = ("move", "allocate", "pay")


def overridden(code: Mechanism) -> list[str]:
    return [name for name in METHODS if getattr(type(code), name) is not getattr(Mechanism, name)]


def run_by(
    code: Mechanism | None, methods: Collection[str], base: Parts, *, journalled: bool = True
) -> Parts:
    """The base, with these methods in place of its own. With no code it can only replay.

    A built-in rule need not be `journalled`, since a replay can ask it again.
    """
    author = partial(_Author, base.name, code, journalled)
    parts = base
    if "move" in methods or "allocate" in methods:
        if base.moves is None:
            raise InputError("its base takes sealed bids, so it can override only pay")
        step = _OwnSteps(base, author, allocates="allocate" in methods)
        parts = replace(parts, moves=replace(base.moves, step=step, steepest=False, repeats=False))
    if "pay" in methods:
        parts = replace(parts, payments=_OwnPayments(base, author))
    return parts


@dataclass
class _Author:
    """A copy of the user's object, so that what it remembers stays in one market."""

    name: str
    original: Mechanism | None
    journalled: bool

    @cached_property
    def _copy(self) -> Mechanism | None:
        return deepcopy(self.original)

    def ask(self, method: str, about: Bidding | Sale, check: Callable[[object], D]) -> D:
        def checked(answer: object) -> D:
            try:
                return check(answer)
            except InputError as fault:
                what = f"{method}() returned {answer!r:.80}, but {fault}"
                raise self._error(about, what) from None

        call = partial(self._call, method, about)
        return decide(call, checked) if self.journalled else checked(call())

    def _call(self, method: str, about: Bidding | Sale) -> object:
        if self.original is None:
            raise self._error(about, "its code is not here; give --mechanism its file and class")
        try:
            answer = getattr(self._copy, method)(about)
            return tuple(answer) if isinstance(answer, Iterator) else answer
        except OutOfTime:
            raise
        except (Exception, SystemExit) as error:
            what = f"{method}() raised {type(error).__name__}: {error}"
            raise self._error(about, what) from error

    def _error(self, about: Bidding | Sale, what: str) -> MechanismError:
        if isinstance(about, Sale):
            when = f"charging {about.bidder} after the last round"
        else:
            when = f"round {about.round} ({about.market})"
        return MechanismError(f"mechanism {self.name}, {when}: {what}")


class _Clock(Phase, Protocol):
    """What a rule that does not repeat may know of its market."""

    name: str
    bidders: list[str]
    prices: Prices
    rounds: int


class _OwnSteps:
    """A step rule that shows the base's step to the user's code, and takes its answer."""

    def __init__(self, base: Parts, author: Callable[[], _Author], allocates: bool) -> None:
        assert base.moves
        self._base, self._moves = base, base.moves
        self._new_author, self._allocates = author, allocates
        self._markets = WeakKeyDictionary[Demand, tuple[_Author, BestMoves]]()

    def __call__(self, demand: Demand, at: Phase) -> Step:
        signs = self._moves.signs(demand.items)
        if demand not in self._markets:
            self._markets[demand] = self._new_author(), BestMoves(demand.items, signs)
        author, solver = self._markets[demand]
        usual = self._moves.step(demand, at)
        if self._base.binding and usual.move is None:
            return usual  # Binding bids end in a sale as soon as nothing is overdemanded.
        bidding = _bidding(demand, cast(_Clock, at), usual, solver)
        move = author.ask("move", bidding, partial(self._move, bidding))
        if any(move):
            return Step(own_answers.way_of(move, signs) or usual.way, move)
        if not self._allocates:
            return Step(usual.way, allocation=usual.allocation)
        bundles = author.ask("allocate", bidding, partial(self._allocation, bidding))
        if bundles is None:
            return Step(usual.way)
        unsold = left_over(demand.supply, bundles.values())
        return Step(usual.way, allocation=[*bundles.values(), unsold])

    def _move(self, bidding: Bidding, answer: object) -> Move:
        move, base = own_answers.legal_move(answer, bidding), self._base
        if base.binding and (min(move) < 0 or not any(move)):
            raise InputError("where bids bind, some price must rise, and none may fall")
        if any(move) and (base.rebates or base.guarded):
            if own_answers.way_of(move, self._moves.signs(bidding.items)) is None:
                ways = "the two tracks opposite ways" if self._moves.two_tracks else "all one way"
                raise InputError(f"for VCG payments or the guard, prices move by 1, {ways}")
            # The guard blames a loop on the bids, which is fair only if every move gained.
            if base.guarded and self._moves.sound and bidding.gain(move) <= 0:
                raise InputError("under the guard, every move must gain")
        return move

    def _allocation(self, bidding: Bidding, answer: object) -> dict[str, Bundle] | None:
        if answer is None:
            return None
        bundles = own_answers.legal_allocation(answer, bidding)
        unsold = left_over(bidding.items.supply, bundles.values())
        if (self._base.rebates or self._base.guarded) and unsold not in bidding.sellers_bid:
            left = bidding.items.describe(unsold)
            raise InputError(
                f"for VCG payments or the guard, what is left ({left}) must be in the seller's bid"
            )
        return bundles


def _bidding(demand: Demand, clock: _Clock, usual: Step, solver: BestMoves) -> Bidding:
    *bids, sellers_bid = demand.bids
    shares = usual.allocation
    return Bidding(
        demand.items,
        clock.name,
        clock.rounds + 1,
        clock.prices,
        MappingProxyType(dict(zip(clock.bidders, bids, strict=True))),
        sellers_bid,
        usual.move or demand.items.nothing,
        None if shares is None else dict(zip(clock.bidders, shares[:-1], strict=True)),
        usual.way,
        clock.seed,
        solver,
    )


class _OwnPayments(Payments):
    """The user's code has the last word, so there is no bill of what the rivals lose."""

    def __init__(self, base: Parts, author: Callable[[], _Author]) -> None:
        self._usual, self._sealed, self._new_author = base.payments, base.sealed, author
        self.side_markets = base.payments.side_markets

    def charge(self, bidder: str, ending: Endings, items: Items) -> Charge:
        main = ending(None)
        allocation = {name: won for name, won in main.bundles.items() if name is not None}
        offer = main.worth[bidder] if self._sealed else None
        usual = self._usual.charge(bidder, ending, items).payment
        sale = Sale(items, bidder, allocation, main.prices, offer, usual)
        return Charge(self._new_author().ask("pay", sale, own_answers.legal_payment))
