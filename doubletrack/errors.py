"""The one exception tree.

* `DoubletrackError`
    * `InputError`
    * `MechanismError`
    * `OutOfTime`
    * `Refused`
    * `StrategyError`
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice


class DoubletrackError(Exception):
    """Anything that doubletrack reports on purpose. The message is written for the user."""


class InputError(DoubletrackError, ValueError):
    """A file, a name or an argument is wrong."""


class MechanismError(DoubletrackError):
    """A user's mechanism raised an error, or returned something that its auction does not allow."""


class OutOfTime(DoubletrackError):
    """Solving passed its deadline, or was stopped."""


class Refused(DoubletrackError):
    """A bid or a request was turned down, and changed nothing. `code` says why, for programs."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return self.detail


class StrategyError(DoubletrackError):
    """A bot raised an error, hung, or made a bid that was refused."""


class InputWarning(UserWarning):
    """A file was read on an assumption that its author should check."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest known one, or else the choices."""
    by_case = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold()[:100], by_case, n=1):
        return f"did you mean {by_case[close[0]]!r}?"
    return f"choose from {first_few(by_case.values(), 15)}"


def first_few(names: Collection[str], most: int = 5) -> str:
    return ", ".join(islice(names, most)) + ", …" * (len(names) > most)
