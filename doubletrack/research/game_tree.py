"""Every way for one bidder to bid, round by round, in a tiny market.

Only the main market matters to a bidder's own payoff. Against rivals with fixed values, its
future depends only on the prices, the phase, the last move and what the rivals have lost so
far; and a bid affects the move only through its least δ·x for each δ. So the tree of plays
folds into a small graph.

That holds under the guard too, against GSC rivals. Whatever it makes of a bid is itself a bid that
is tried here, erasing a loop leaves the rivals' losses as they were, and no bound binds.
"""

from collections.abc import Mapping
from itertools import product

from doubletrack.auction.clock import Clock
from doubletrack.auction.moves import Moves
from doubletrack.auction.proxies import Proxies
from doubletrack.auction.rules import Terms
from doubletrack.auction.steps import StepRule
from doubletrack.bids.bid import ListBid
from doubletrack.items import Bundle, Items, Move, Prices, dot
from doubletrack.valuations import Valuation

Play = list[ListBid]
State = tuple[Prices, int, Move | None, int, StepRule]
_MOST_BUNDLES = 16
_MOST_KINDS_OF_BID = 400
_MOST_STEPS = 150_000


def best_play(
    terms: Terms, bidder: str, values: Valuation, rivals: Mapping[str, Valuation]
) -> tuple[Play, int] | None:
    """The best bids among all that end the main market, and how many were tried.

    None if the market is too large to search whole.
    """
    moves = terms.mechanism.moves
    assert moves, "sealed bids have no rounds"
    if not terms.items.small or (bids := _kinds_of_bid(terms.items, moves)) is None:
        return None
    if len(bids) * terms.max_price > _MOST_STEPS:
        return None
    own, proxies = terms.lineup(None).index(bidder), Proxies(rivals, terms.seller)
    plays: dict[State, Play] = {(terms.start, 1, None, 0, moves.step): []}
    queue, steps = list(plays), 0
    best: tuple[int, Play] | None = None
    for state in queue:
        prices, way, move, lost, rule = state
        others = proxies.bids(prices)
        if (steps := steps + len(bids)) > _MOST_STEPS:
            return None
        for bid in bids:
            clock = Clock(terms, None)
            clock.prices, clock.way, clock.move, clock.rule = prices, way, move, rule
            clock.advance({**others, bidder: bid})
            if clock.allocation:
                won = clock.allocation[own]
                # The payoff, less the part that the market without this bidder fixes.
                rebate = dot(prices, terms.items.supply) - lost if terms.mechanism.rebates else 0
                payoff = values.value(won) - dot(prices, won) + rebate
                if best is None or payoff > best[0]:
                    best = payoff, [*plays[state], bid]
            elif clock.move:
                last = None if moves.steepest else clock.move
                more = sum(clock.losses) - clock.losses[own] if terms.mechanism.rebates else 0
                after = (clock.prices, clock.way, last, lost + more, clock.rule)
                if after not in plays:
                    plays[after] = [*plays[state], bid]
                    queue.append(after)
    return (best[1] if best else []), steps


def _kinds_of_bid(items: Items, rule: Moves) -> list[ListBid] | None:
    """Every single bundle, and one set for each other way in which a bid can move prices."""
    bundles, signs = items.bundles(), rule.signs(items)
    if len(bundles) > _MOST_BUNDLES:
        return None
    moves = [move for way in (1, -1) for move in product(*((0, way * sign) for sign in signs))]
    singles = {bundle: tuple(dot(move, bundle) for move in moves) for bundle in bundles}
    kinds: dict[tuple[int, ...], tuple[Bundle, ...]] = {v: (b,) for b, v in singles.items()}
    queue = list(kinds)
    for leasts in queue:
        for bundle, own in singles.items():
            if (joined := tuple(map(min, leasts, own))) not in kinds:
                kinds[joined] = (*kinds[leasts], bundle)
                queue.append(joined)
        if len(kinds) > _MOST_KINDS_OF_BID:
            return None
    return [ListBid(tuple(sorted(members))) for members in kinds.values()]
