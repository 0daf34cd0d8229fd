"""Strategies as researchers give them: by name, as classes, or as instances."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Number

from doubletrack.bots.catalogue import load_strategy, source_of
from doubletrack.errors import InputError
from doubletrack.strategy import Strategy

Given = str | type[Strategy] | Strategy
Several = Given | Iterable[Given] | Mapping[str, Given]


@dataclass(frozen=True)
class Entrant:
    """A strategy with its name in the results."""

    name: str
    given: Given
    source: bytes | None = None
    """The file that a text such as `my_bot.py:MyBot` names."""

    @property
    def own(self) -> bool:
        """Whether it may be a user's code."""
        return self.source is not None or not isinstance(self.given, str)

    def make(self) -> Strategy:
        """A fresh one, so that no run depends on those that its worker played before."""
        if isinstance(self.given, str):
            return load_strategy(self.given, self.source)
        try:
            return self.given() if isinstance(self.given, type) else copy.deepcopy(self.given)
        except Exception as error:
            what = "made with no arguments" if isinstance(self.given, type) else "copied for a run"
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"strategy {self.name!r}: could not be {what}: {cause}") from error


def entrant(given: Given, name: str | None = None) -> Entrant:
    """A bad one is refused at once."""
    if isinstance(given, str):
        if not given.isprintable():
            raise InputError(f"strategy {given!r}: write it on one line")
        found = Entrant(name or given, given, source_of(given))
    elif isinstance(given, Strategy) or (isinstance(given, type) and issubclass(given, Strategy)):
        found = Entrant(name or _name_of(given), given)
    else:
        raise InputError(
            "a strategy is a name such as 'shade:0.5', a subclass of Strategy or an instance of "
            f"one, not {given!r:.70}"
        )
    found.make()
    return found


def _name_of(given: type[Strategy] | Strategy) -> str:
    """`Timid` for a class, and `Timid(patience=10)` for an instance."""
    if isinstance(given, type):
        return given.__name__
    settings = [
        f"{key}={value}"
        for key, value in vars(given).items()
        if isinstance(value, Number | str) and not key.startswith("_")
    ]
    return type(given).__name__ + (f"({', '.join(settings)})" if settings else "")


def listed(several: Several) -> list[Entrant]:
    """In order, with repeats. A mapping gives each its name."""
    if isinstance(several, Mapping):
        return [entrant(given, str(name)) for name, given in several.items()]
    if isinstance(several, str) or not isinstance(several, Iterable):
        return [entrant(several)]
    return [entrant(given) for given in several]


def distinct(several: Several) -> tuple[Entrant, ...]:
    """Each strategy once."""
    by_name: dict[str, Entrant] = {}
    for each in listed(several):
        first = by_name.setdefault(each.name, each).given
        if first is not each.given and not (isinstance(first, str) and first == each.given):
            raise InputError(
                f"two strategies are both called {each.name!r}; give a dict that names each"
            )
    if not by_name:
        raise InputError("there are no strategies; give at least one, such as 'shade'")
    return tuple(by_name.values())
