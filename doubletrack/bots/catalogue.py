"""From a text such as `shade:0.8` or `my_bot.py:MyBot` to a strategy."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from doubletrack.bids.checks import BidLike
from doubletrack.bots import consistent, dynamic, groups, rivals
from doubletrack.errors import InputError, located, suggestion
from doubletrack.markets.market import Market
from doubletrack.plugins.lookup import Plugins, file_in
from doubletrack.plugins.lookup import source_of as source_of
from doubletrack.plugins.parameters import construct
from doubletrack.strategy import Seat, Strategy, View
from doubletrack.valuations import Valuation

_PLUGINS = Plugins(Strategy, "doubletrack.strategies", "my_bot.py:MyBot")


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
_MOST_NESTED = 8


def load_strategy(text: str, source: bytes | None = None) -> Strategy:
    """A built-in or installed strategy; or, given its file's `source`, a user's own.

    Text from a market file or the wire comes with no `source`, so it can never run code.
    """
    with located(f"strategy {text!r:.120}"):
        if file_in(text):
            return _PLUGINS.from_file(text, source)
        if text.casefold().count("repent") > _MOST_NESTED:
            raise InputError("is nested too deeply")
        name, _, parameters = text.strip().partition(":")
        return construct(_named(name.strip()), parameters)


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
    if found := CATALOGUE.get(name.casefold()) or _PLUGINS.installed(name):
        return found
    known = [*CATALOGUE, *_PLUGINS.installed_names()]
    raise InputError(f"is not known; {suggestion(name, known)}")
