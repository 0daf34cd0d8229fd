"""Step rules: from one market's bids, the next price move or the allocation that ends it.

A rule depends only on the bids and on `Phase`, and repeats its move when the bids repeat.
Long steps rely on that.
"""

from collections.abc import Callable
from random import Random
from typing import NamedTuple, Protocol

from doubletrack.items import Bundle, Move, left_over
from doubletrack.solvers.demand import Demand
from doubletrack.solvers.enumeration import listed
from doubletrack.solvers.quasi_matching import QuasiMatching


class Phase(Protocol):
    """Which way a market's clock is going: all that a rule knows of it, besides the bids."""

    way: int
    """1 in the first phase, where δ is tried, and −1 in the second, where −δ is."""
    move: Move | None
    """The last one."""
    seed: int


class Step(NamedTuple):
    way: int
    move: Move | None = None
    allocation: list[Bundle] | None = None

    @property
    def frozen(self) -> bool:
        return self.move is None and self.allocation is None


StepRule = Callable[[Demand, Phase], Step]


def _move_or_end(demand: Demand, way: int, move: Move) -> Step:
    return Step(way, move) if any(move) else Step(way, allocation=demand.allocate())


def in_phases(demand: Demand, at: Phase) -> Step:
    """Best δ until none gains, then best −δ; if no allocation fits the bids, go round again.

    Sun and Yang's IDT (sections 3 and 4.1); on one track, Murota, Shioura and Yang's TwoPhase.
    """
    for way in (at.way, -at.way):
        gain, move = demand.best_move(way)
        if gain:
            return Step(way, move)
    return Step(at.way, allocation=demand.allocate())


def ascend(demand: Demand, at: Phase) -> Step:
    """Raise the smallest set of greatest gain, which is also the maximal excess-demand set."""
    return _move_or_end(demand, 1, demand.best_move(1)[1])


def descend(demand: Demand, at: Phase) -> Step:
    return _move_or_end(demand, -1, demand.best_move(-1)[1])


def greedy(demand: Demand, at: Phase) -> Step:
    """The better of the best δ and the best −δ; δ if they tie."""
    (up, forward), (down, backward) = demand.best_move(1), demand.best_move(-1)
    return _move_or_end(demand, 1, forward) if up >= down else Step(-1, backward)


def minimal_set(demand: Demand, at: Phase) -> Step:
    """Raise a minimal overdemanded set (Demange, Gale and Sotomayor).

    It is sought inside the last one first: hopping between sets would defeat long steps.
    """
    gain, move = demand.best_move(1, _moving(at.move or ()))
    if not gain:
        _, move = demand.best_move(1)
    for item in sorted(_moving(move), reverse=True):
        if move[item]:
            gain, smaller = demand.best_move(1, _moving(move) - {item})
            move = smaller if gain else move
    return _move_or_end(demand, 1, move)


def random_set(demand: Demand, at: Phase) -> Step:
    """Raise a random excess-demand set, and keep to it while it is one.

    The smallest best set within any given items gains more than each of its proper subsets.
    """
    if at.move and demand.best_move(1, _moving(at.move))[1] == at.move:
        return Step(1, at.move)
    _, move = demand.best_move(1)
    rng = Random(f"excess-demand/{at.seed}/{at.move}/{move}")
    items = sorted(_moving(move))
    rng.shuffle(items)
    for size in range(rng.randint(1, len(items) or 1), len(items)):
        gain, smaller = demand.best_move(1, set(items[:size]))
        if gain:
            return Step(1, smaller)
    return _move_or_end(demand, 1, move)


def as_published(demand: Demand, at: Phase) -> Step:
    """Step 4 of Zhang, Huang and Perrussel's DDA, to the letter. It need not converge.

    Raise what is held by bidders whose every wish is sold out; lower what nobody wants.
    """
    bids = [listed(bid) for bid in demand.bids]
    matching = QuasiMatching(bids, demand.supply)
    shares = matching.maximise()
    items = range(len(demand.supply))
    unsold = {item for item in items if matching.unsold(item)}
    if not unsold and all(share in bid for share, bid in zip(shares, bids, strict=True)):
        return Step(1, allocation=shares)
    wishes = [set().union(*map(_moving, bid)) for bid in bids]
    raised = set[int]().union(
        *(_moving(share) for share, wish in zip(shares, wishes, strict=True) if not wish & unsold)
    )
    lowered = unsold.difference(*wishes)
    move = tuple((item in raised) - (item in lowered) for item in items)
    return Step(1, move if any(move) else None)


def each_overdemanded(demand: Demand, at: Phase) -> Step:
    """Raise each item of which more is held than exists. Every bid is one bundle."""
    held = [bid.smallest(len(demand.supply)) for bid in demand.bids]
    move = tuple(int(left < 0) for left in left_over(demand.supply, held))
    if any(move):
        return Step(1, move)
    return Step(1, allocation=[*held[:-1], left_over(demand.supply, held[:-1])])


def _moving(vector: Move) -> set[int]:
    return {item for item, step in enumerate(vector) if step}
