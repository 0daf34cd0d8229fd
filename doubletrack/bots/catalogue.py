"""From a text such as `shade:0.8` or `my_bot.py:MyBot` to a strategy."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from doubletrack.bids.checks import BidLike
from doubletrack.bots import consistent, dynamic, groups, rivals
from doubletrack.errors import InputError, located, suggestion
from doubletrack.files.text import read_bytes
from doubletrack.markets.market import Market
from doubletrack.plugins.own_code import module_from
from doubletrack.plugins.parameters import construct
from doubletrack.strategy import Seat, Strategy, View
from doubletrack.valuations import Valuation

ENTRY_POINTS = "doubletrack.strategies"


@dataclass
class Repent(Strategy):
    """Plays another strategy for some rounds, and then turns sincere."""

    rounds: dynamic.Rounds = 40
    lie: str = "shade:0.5"

    def __post_init__(self) -> None:
        self._liar = load_strategy(self.lie)

    def report(self, seat: Seat) -> Valuation:
        return self._liar.report(seat) if self.rounds else seat.values

    def bid(self, view: View) -> BidLike:
        if view.round <= self.rounds:
            return self._liar.bid(view)
        return view.values.demand(view.prices)


CATALOGUE: dict[str, type[Strategy]] = {
    "sincere": consistent.Sincere,
    "shade": consistent.Shade,
    "inflate": consistent.Inflate,
    "pretend": consistent.Pretend,
    "reduce-demand": consistent.ReduceDemand,
    "hide-complements": consistent.HideComplements,
    "repent": Repent,
    "tremble": dynamic.Tremble,
    "random": dynamic.RandomBids,
    "drop-ties": dynamic.DropTies,
    "zigzag": dynamic.Zigzag,
    "drop-out": dynamic.DropOut,
    "stall": dynamic.Stall,
    "force-negative": dynamic.ForceNegative,
    "adapt": dynamic.Adapt,
    "script": dynamic.Script,
    "spite": rivals.Spite,
    "favour": rivals.Favour,
    "ring": groups.Ring,
    "cartel": groups.Cartel,
    "colluding-losers": groups.ColludingLosers,
    "shills": groups.Shills,
}
_FILE = re.compile(r"(?P<path>[^{]*?\.py)(?::(?P<name>\w*))?(?::(?P<parameters>.*))?")
_MOST_NESTED = 8


def load_strategy(text: str, source: bytes | None = None) -> Strategy:
    """A built-in or installed strategy; or, given its file's `source`, a user's own.

    Text from a market file or the wire comes with no `source`, so it can never run code.
    """
    with located(f"strategy {text!r:.120}"):
        if own := _FILE.fullmatch(text):
            if source is None:
                raise InputError("a Python file is run only when the command line names it")
            found = _class_in(module_from(own["path"], source), own["name"])
            return construct(found, own["parameters"] or "")
        if text.casefold().count("repent") > _MOST_NESTED:
            raise InputError("is nested too deeply")
        name, _, parameters = text.strip().partition(":")
        return construct(_named(name.strip()), parameters)


def source_of(text: str) -> bytes | None:
    """The code that a strategy on the command line refers to. Workers are sent it whole."""
    if own := _FILE.fullmatch(text):
        with located(own["path"]):
            return read_bytes(Path(own["path"]))
    return None


def maker(text: str) -> Callable[[], Strategy]:
    """Makes fresh copies of a strategy from the command line. A bad one is refused at once."""
    source = source_of(text)
    load_strategy(text, source)
    return lambda: load_strategy(text, source)


def strategies_in(market: Market, but: Collection[str] = ()) -> dict[str, Strategy]:
    """The strategy that the market's file gives each seat."""
    found = {}
    for name, text in market.strategies.items():
        if name not in but:
            with located(f"bidder {name!r}"):
                found[name] = load_strategy(text)
    return found


def _named(name: str) -> type[Strategy]:
    if built_in := CATALOGUE.get(name.casefold()):
        return built_in
    installed = entry_points(group=ENTRY_POINTS)
    if name not in installed.names:
        raise InputError(f"is not known; {suggestion(name, [*CATALOGUE, *installed.names])}")
    try:
        return _checked(installed[name].load(), name)
    except Exception as error:
        raise InputError(f"could not be loaded: {type(error).__name__}: {error}") from None


def _class_in(module: ModuleType, name: str | None) -> type[Strategy]:
    own = [
        key
        for key, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, Strategy)
        and value.__module__ == module.__name__
    ]
    if not name and len(own) == 1:
        name = own[0]
    if not name or not hasattr(module, name):
        hint = suggestion(name or "", own) if own else "it has no subclass of Strategy"
        raise InputError(f"name a class in the file, as in my_bot.py:MyBot; {hint}")
    return _checked(getattr(module, name), name)


def _checked(found: object, name: str) -> type[Strategy]:
    if not (isinstance(found, type) and issubclass(found, Strategy)):
        raise InputError(f"{name} is not a subclass of doubletrack.Strategy")
    return found
