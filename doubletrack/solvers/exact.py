"""Large markets with bids that no GSC valuation explains. This is NP-hard: HiGHS decides."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from doubletrack.bids.bid import Bid, ListBid, NetworkBid, UnionBid
from doubletrack.bids.circulation import HUB
from doubletrack.items import Bundle, Move, dot
from doubletrack.solvers.program import Program, Terms, combine

_BLOCK = 12


def best_move(
    bids: Sequence[Bid], signs: Move, supply: Bundle, within: Collection[int] | None
) -> tuple[int, Move]:
    """The move of greatest gain; among those the one with the fewest, then the earliest items."""
    program = Program()
    # Variable i says whether item i moves.
    moves = [program.integer(0, within is None or i in within) for i in range(len(signs))]
    gain = combine(
        (-1, {item: signs[item] * supply[item] for item in moves}),
        *((1, _least(program, bid, signs)) for bid in bids),
    )

    def solve(objective: Terms) -> tuple[list[int], Move]:
        solution = program.maximise(objective)
        assert solution is not None, "not moving is always possible"
        return solution, tuple(signs[item] * solution[item] for item in moves)

    _, move = solve(gain)
    best = sum(bid.least(move) for bid in bids) - dot(move, supply)
    if best <= 0:
        return 0, (0,) * len(signs)
    program.require(gain, low=best - 0.5)
    _, move = solve(dict.fromkeys(moves, -1))
    program.require(dict.fromkeys(moves, 1), high=sum(map(abs, move)))
    for start in range(0, len(moves), _BLOCK):
        block = moves[start : start + _BLOCK]
        solution, move = solve({item: 2 ** (start + _BLOCK - item) for item in block})
        program.fix(block, solution)
    return best, move


def _least(program: Program, bid: Bid, signs: Move) -> Terms:
    """An expression whose maximum, for a given move δ, is the least δ·x over the bid."""
    if isinstance(bid, UnionBid):
        least = program.real()
        for each in bid.parts:
            program.require(combine((1, _least(program, each, signs)), (-1, {least: 1})), low=0)
        return {least: 1}
    if isinstance(bid, ListBid):
        least = program.real()
        topped_up = {item: supply for item, supply in bid.extras if signs[item] < 0}
        for bundle in bid.bundles:
            counts = {item: units for item, units in enumerate(bundle) if units} | topped_up
            program.require({i: signs[i] * units for i, units in counts.items()} | {least: -1}, 0)
        return {least: 1}
    # By duality: the most, over node potentials, of Σ min(low·c, high·c) with c the reduced cost.
    assert isinstance(bid, NetworkBid)
    potential = defaultdict[int, Terms](lambda: {program.real(): 1}, {HUB: {}})
    parts = {}
    for tail, head, low, high, item in bid.arcs:
        price: Terms = {} if item is None else {item: signs[item]}
        reduced = combine((1, price), (1, potential[tail]), (-1, potential[head]))
        part = program.real()
        for bound in {low, high}:
            program.require(combine((bound, reduced), (-1, {part: 1})), low=0)
        parts[part] = 1
    return parts


def allocate(bids: Sequence[Bid], supply: Bundle) -> list[Bundle] | None:
    """One bundle from each bid, adding up to the supply. The last bid gets as little as it can."""
    program = Program()
    shares = [choose_from(program, bid, supply, program.integer(1, 1)) for bid in bids]
    for item, units in enumerate(supply):
        program.require({share[item]: 1 for share in shares}, units, units)
    solution = program.maximise(dict.fromkeys(shares[-1], -1))
    return None if solution is None else [tuple(solution[v] for v in share) for share in shares]


def choose_from(program: Program, bid: Bid, supply: Bundle, served: int) -> list[int]:
    """Variables for a bundle's counts: one of the bid's if `served` is 1, nothing if it is 0."""
    counts = [program.integer(0, units) for units in supply]
    for count, units in zip(counts, supply, strict=True):
        program.require({count: 1, served: -units}, high=0)
    if isinstance(bid, UnionBid):
        chosen = {program.integer(0, 1): part for part in bid.parts}
        program.require(dict.fromkeys(chosen, 1) | {served: -1}, 0, 0)
        shares = [choose_from(program, part, supply, pick) for pick, part in chosen.items()]
        for count, *parts in zip(counts, *shares, strict=True):
            program.require(dict.fromkeys(parts, 1) | {count: -1}, 0, 0)
        return counts
    if isinstance(bid, ListBid):
        picks = {program.integer(0, 1): bundle for bundle in bid.bundles}
        program.require(dict.fromkeys(picks, 1) | {served: -1}, 0, 0)
        extras = dict(bid.extras)
        for item, count in enumerate(counts):
            picked = {pick: -bundle[item] for pick, bundle in picks.items() if bundle[item]}
            program.require(picked | {count: 1}, 0, extras.get(item, 0))
        return counts
    assert isinstance(bid, NetworkBid)
    balance: dict[int, dict[int, int]] = defaultdict(dict)
    for tail, head, low, high, wanted in bid.arcs:
        flow = program.integer(min(low, 0), max(high, 0)) if wanted is None else counts[wanted]
        program.require({flow: 1, served: -low}, low=0)
        program.require({flow: 1, served: -high}, high=0)
        if tail != head:
            balance[tail][flow], balance[head][flow] = -1, 1
    for terms in balance.values():
        program.require(terms, 0, 0)
    for item in set(range(len(supply))) - {arc.item for arc in bid.arcs}:
        program.require({counts[item]: 1}, high=0)
    return counts
