"""What a bot is, and what it is allowed to see."""

import hashlib
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from functools import cached_property
from random import Random
from typing import Any, Literal

from doubletrack.auction.clock_state import absent_from
from doubletrack.auction.disclosure import PastMarket, StallWarning, Told
from doubletrack.auction.holding import Holding
from doubletrack.auction.machine import Answer
from doubletrack.auction.remedies import Remedy
from doubletrack.bids.bid import Bid
from doubletrack.bids.checks import BidLike, legal_bid
from doubletrack.errors import StrategyError
from doubletrack.items import Items, Prices
from doubletrack.units import Unit
from doubletrack.valuations import Valuation


@dataclass(frozen=True)
class Seat:
    """What a bidder knows before the auction starts.

    From `seller` to `ties` are the rules of the game. One is None only if a server did not tell it.
    """

    name: str
    values: Valuation
    rivals: tuple[str, ...]
    mechanism: str
    max_price: int
    start_prices: Prices
    seed: int
    unit: Unit = Unit()
    """What one step is worth. Every amount here is counted in steps."""
    seller: Valuation | None = field(default=None, hash=False)
    reveal: str | None = None
    labelled: bool = True
    """False where the bidder is not told which market is which."""
    audit: str | None = None
    patience: int | None = None
    round_cap: int | None = None
    on_stall: str | None = None
    penalty: int = 0
    ties: str | None = None
    period: int = 1
    role: str | None = None
    """In an experiment that has roles."""
    story: str = ""

    @property
    def items(self) -> Items:
        return self.values.items

    @cached_property
    def rng(self) -> Random:
        return Random(self.seed)


@dataclass(frozen=True)
class View:
    """One question: what would you take, in this market, at these prices?

    It holds all that the rules let the seat see, and describes its own round whenever it is read.
    """

    seat: Seat
    round: int
    market: str
    prices: Prices
    reported: Valuation
    """What the strategy's own `report` returned."""
    last_bids: Mapping[str, Bid]
    """The rivals' bids in this market one round ago, as far as the rules reveal them."""
    past_prices: tuple[Prices, ...] = field(default=(), repr=False)
    """This market's, in each earlier round."""
    questions: Mapping[str, Prices] = field(default_factory=dict)
    """The prices in every market that wants a bid from this seat in this round."""
    all_last_bids: Mapping[str, Mapping[str, Bid]] = field(default_factory=dict, repr=False)
    """`last_bids`, for each market in which this seat bid one round ago."""
    main_prices: Prices | None = None
    """The main market's, even once it has cleared. None if labels are hidden."""
    phase: Literal[1, 2] = 1
    """2 while the main market's prices move back. Always 1 if labels are hidden."""
    rebate: int | None = None
    """So far. None if the mechanism has no markets without a bidder, or labels are hidden."""
    stalls: tuple[StallWarning, ...] = ()
    """The seat's markets that cycled or froze in the last round."""
    flagged: str | None = None
    """What the audit found against the seat's bids in the last round."""
    remedies: tuple[Remedy, ...] = ()
    """What the guard did about the seat's bids in the last round."""
    widened: Mapping[str, Bid] = field(default_factory=dict)
    """By market, what the guard will add to the seat's bid in this round."""
    holding: Holding | None = None
    """Where bids bind, after the first round."""
    history: Sequence[Mapping[str, PastMarket]] = field(default=(), repr=False)
    """If the rules reveal it: each earlier round, with every market that was running in it."""
    seconds: float | None = field(default=None, compare=False)
    """The time that was left to bid when the question was put, if there is a limit."""

    @property
    def values(self) -> Valuation:
        return self.seat.values

    @property
    def items(self) -> Items:
        return self.seat.items

    @property
    def without(self) -> str | None:
        """The rival whom this market leaves out. None in the main market, or if it is secret."""
        return absent_from(self.market)

    @cached_property
    def rng(self) -> Random:
        """Seeded by the question, so that a bot that restarts mid-auction bids the same."""
        return Random(f"{self.seat.seed}/{self.round}/{self.market}")

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle has the fields, and nothing of the auction behind them."""
        state = {each.name: getattr(self, each.name) for each in fields(self)}
        return state | {name: value for name, value in vars(self).items() if name != "_told"}


class _OnDemand:
    """Stands in for a field that `Bot` has left out of a `View`, until someone reads it."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, view: View | None, owner: type) -> object:
        if view is None:
            return self
        known = vars(view)
        told: Told = known["_told"]
        if self._name == "last_bids":
            known[self._name] = told.all_last_bids.get(view.market, {})
        elif self._name == "past_prices":
            known[self._name] = told.past_prices(view.market, view.round)
        else:
            known[self._name] = getattr(told, self._name)
        return known[self._name]


for _field in fields(View):
    if _field.name not in ("seat", "round", "market", "prices", "reported"):
        setattr(View, _field.name, _OnDemand(_field.name))


class Strategy:
    """Bids sincerely. Override `report` to lie consistently, or `bid` to decide each round."""

    def report(self, seat: Seat) -> Valuation:
        """The values to act on. In a sealed-bid auction this is the whole bid."""
        return seat.values

    def bid(self, view: View) -> BidLike:
        """The bundles that you would take at `view.prices`."""
        return view.reported.demand(view.prices)

    def __init_subclass__(cls, **options: Any) -> None:
        """With a misspelt method, a liar would pass for one whose lie makes no difference."""
        super().__init_subclass__(**options)
        if cls.bid is not Strategy.bid or cls.report is not Strategy.report:
            return
        for name in (name for name, value in vars(cls).items() if callable(value)):
            for meant in get_close_matches(name.lower(), ("bid", "report"), 1, cutoff=0.65):
                sincere = f"{cls.__name__} overrides neither bid nor report, so it bids sincerely"
                warnings.warn(f"{sincere}; should {name} be {meant}?", stacklevel=2)

    def _check_seat(self, seat: Seat) -> None:
        """Raises if its parameters make no sense in this seat."""


def follows_one_valuation(strategy: Strategy) -> bool:
    return type(strategy).bid is Strategy.bid


def seat_seed(seed: int | str, name: str) -> int:
    """48 bits, so that it survives JSON in any language."""
    return int.from_bytes(hashlib.sha256(f"{seed}/{name}".encode()).digest()[:6])


def answer_by(values: Valuation, questions: Mapping[str, Prices]) -> Answer:
    """What someone with these values sincerely answers. With no questions, that is the sheet."""
    return {market: values.demand(prices) for market, prices in questions.items()} or values


class Bot:
    """A strategy in a seat. Every driver asks through this, in process and over a socket."""

    def __init__(self, strategy: Strategy, seat: Seat) -> None:
        self.strategy = strategy
        self.seat = seat
        self.round = 1
        self._reported: Valuation | None = None

    @property
    def consistent(self) -> bool:
        """Whether every bid comes from one valuation, which allows long steps."""
        return follows_one_valuation(self.strategy)

    @property
    def reported(self) -> Valuation:
        # Not a cached_property: Python 3.11 locks that for all instances, so one hung bot would
        # hang every other.
        self._reported = self._reported or self._report()
        return self._reported

    def _report(self) -> Valuation:
        try:
            self.strategy._check_seat(self.seat)
            values = self.strategy.report(self.seat)
            if not isinstance(values, Valuation) or values.items != self.seat.items:
                raise TypeError(f"report() must return values for these items, not {values!r:.60}")
        except (Exception, SystemExit) as error:
            raise self._failure(error) from error
        return values

    def attempts(
        self,
        round: int,
        questions: Mapping[str, Prices],
        told: Told,
        suggested: Callable[[], Answer],
    ) -> Iterator[Answer]:
        """The bot's answer, and then what it falls back on each time the audit refuses one."""
        self.round = round
        if questions and not self.consistent:
            yield {market: self._bid(market, prices, told) for market, prices in questions.items()}
        yield answer_by(self.reported, questions)
        yield suggested()

    def _bid(self, market: str, prices: Prices, told: Told) -> Bid:
        # One is made for each bidder, market and round, so it skips the constructor.
        view = View.__new__(View)
        vars(view).update(
            seat=self.seat,
            round=self.round,
            market=market,
            prices=prices,
            reported=self.reported,
            _told=told,
        )
        try:
            return legal_bid(self.strategy.bid(view), self.seat.items)
        except (Exception, SystemExit) as error:
            raise self._failure(error) from error

    def error(self, what: str) -> StrategyError:
        name = type(self.strategy).__name__
        return StrategyError(f"{name} in seat {self.seat.name}, round {self.round}: {what}")

    def _failure(self, error: BaseException) -> StrategyError:
        return self.error(f"{type(error).__name__}: {error}")
