"""What a user's mechanism decided in a round. A journal keeps it, and so replays with no code."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from doubletrack.errors import MechanismError, Refused
from doubletrack.items import Bundle, Move

Decision = int | Move | dict[str, Bundle] | None
"""A payment, a move, an allocation, or the lack of one."""
D = TypeVar("D", bound=Decision)

_made = ContextVar[list[Decision] | None]("decisions made", default=None)
_recorded = ContextVar[deque[Decision] | None]("decisions recorded", default=None)


@contextmanager
def deciding(recorded: Sequence[Decision] | None = None) -> Iterator[list[Decision]]:
    """Collects the decisions made in the block. Any that were `recorded` are made again."""
    made: list[Decision] = []
    tokens = _made.set(made), _recorded.set(None if recorded is None else deque(recorded))
    try:
        yield made
    finally:
        _made.reset(tokens[0])
        _recorded.reset(tokens[1])


def decide(ask: Callable[[], object], check: Callable[[object], D]) -> D:
    recorded, made = _recorded.get(), _made.get()
    if recorded is None:
        decision = check(ask())
    elif recorded:
        # Code that is at hand is asked all the same, so that it resumes with what it remembered.
        with suppress(MechanismError):
            ask()
        decision = check(recorded.popleft())
    else:
        raise Refused("diverged", "the round lacks a decision of its mechanism")
    if made is not None:
        made.append(decision)
    return decision
