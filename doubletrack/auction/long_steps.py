"""Runs markets to their end in few decisions, when every bidder follows fixed values.

A clock already repeats one move for as long as all bids stay the same. Some rules zigzag instead,
so this also skips ahead by whole laps of a repeating pattern of moves.
"""

from dataclasses import replace
from operator import sub
from typing import NamedTuple

from doubletrack.auction.clock import Clock
from doubletrack.auction.followers import Followers
from doubletrack.auction.guard import never_struck
from doubletrack.auction.payments import Vcg
from doubletrack.auction.proxies import Proxies
from doubletrack.auction.rules import Terms
from doubletrack.auction.trouble import Stalls
from doubletrack.items import Prices, moved

_LOOK_EVERY = 32
_LONGEST_LAP = 128
_NO_CAP = 2**62


class _Leg(NamedTuple):
    """One decision, and the clock as it stood before."""

    choice: object
    first: Prices
    last: Prices
    rounds: int
    losses: tuple[int, ...]


def run_markets(terms: Terms, proxies: Proxies) -> list[Clock]:
    """Each market just as unit steps would leave it, but for those that follow the main one."""
    absent = terms.side_markets
    # With few bidders each one matters, and it is quicker to run their markets than to look.
    is_crowded = len(absent) > 2 * len(terms.items)
    followers = (
        Followers(terms) if is_crowded and isinstance(terms.mechanism.payments, Vcg) else None
    )
    main = _run(terms, None, proxies, followers)
    spared = followers.losers(main) if followers else ()
    clocks = [main, *(_run(terms, bidder, proxies) for bidder in absent if bidder not in spared)]
    if terms.mechanism.guarded:
        return clocks
    # A stall stops every market in the same round.
    stop = min([clock.rounds for clock in clocks if clock.failure], default=terms.round_cap)
    return [c if c.rounds <= stop else _run_alone(terms, c.without, proxies, stop) for c in clocks]


class _Counting(Stalls):
    counts_losses = True


def _run(
    terms: Terms, without: str | None, proxies: Proxies, followers: Followers | None = None
) -> Clock:
    """Under the guard, try the plain clock first, which may skip laps.

    That stands if the guard had nothing to do. Each round adds at least the true loss of surplus
    to A_j. So if the totals are true, then so was each round: the Lyapunov function fell every
    time, and no prices came round twice.
    """
    if not terms.mechanism.guarded:
        return _run_alone(terms, without, proxies, terms.round_cap, followers)
    moves, own = terms.mechanism.moves, [*map(proxies.values.__getitem__, terms.lineup(without))]
    if all(never_struck(values, terms.max_price) for values in own):
        cap = _NO_CAP if moves and moves.sound else terms.round_cap
        plain = replace(terms, mechanism=replace(terms.mechanism, trouble=_Counting), round_cap=cap)
        clock = _run_alone(plain, without, proxies, cap, followers)
        true = [v.surplus(terms.start) - v.surplus(clock.prices) for v in (*own, terms.seller)]
        if clock.allocation and clock.losses == tuple(true):
            return clock
    return _run_alone(terms, without, proxies, _NO_CAP, skip=False)


def _run_alone(
    terms: Terms,
    without: str | None,
    proxies: Proxies,
    last_round: int,
    followers: Followers | None = None,
    skip: bool = True,
) -> Clock:
    clock = Clock(terms, without)
    legs: list[_Leg] = []
    decisions = skipped_until = 0
    while clock.running and clock.rounds < last_round:
        first, rounds, losses = clock.prices, clock.rounds, clock.losses
        clock.advance(proxies.bids(first), proxies, last_round - rounds)
        decisions += 1
        if followers:
            followers.check(clock)
        if skip and clock.repeats:
            # Skipped turns were not counted. If this cycle may run through them, start again.
            if skipped_until and skipped_until > clock.rounds - 2 * clock.cycle_length - 1:
                return _run_alone(terms, without, proxies, last_round, skip=False)
            skip = False
        if skip and decisions > _LOOK_EVERY and clock.move:
            choice = clock.way, clock.move, clock.rounds - rounds, clock.demand.bids
            legs.append(_Leg(choice, first, moved(clock.prices, clock.move, -1), rounds, losses))
            if decisions % _LOOK_EVERY == 0:
                del legs[: -2 * _LONGEST_LAP]
                if _skip_laps(clock, _last_lap(legs), proxies, last_round):
                    legs, skipped_until = [], clock.rounds
    return clock


def _last_lap(legs: list[_Leg]) -> list[_Leg]:
    choices = [leg.choice for leg in legs]
    for size in range(2, len(legs) // 2 + 1):
        if choices[-size:] == choices[-2 * size : -size]:
            return legs[-size:]
    return []


def _skip_laps(clock: Clock, lap: list[_Leg], proxies: Proxies, last_round: int) -> bool:
    """The prices with one demand set form a convex region, so each leg's two ends decide."""
    if not lap or not any(drift := tuple(map(sub, clock.prices, lap[0].first))):
        return False
    length = clock.rounds - lap[0].rounds
    laps = (last_round - clock.rounds) // length
    ends = {end for leg in lap for end in (leg.first, leg.last)}
    for prices in ends | {clock.prices}:
        laps = min([laps, *(p // -step for p, step in zip(prices, drift, strict=True) if step < 0)])
    for prices in ends:
        laps = proxies.steady(prices, drift, laps + 1) - 1
    # The last laps are played out, since a cycle is most likely to begin among them.
    if (laps := laps - 3) <= 0:
        return False
    clock.prices = moved(clock.prices, drift, laps)
    clock.rounds += laps * length
    clock.price_steps += laps * length
    clock.losses = moved(clock.losses, list(map(sub, clock.losses, lap[0].losses)), laps)
    return True
