"""Runs one market to its end in few decisions, when every bidder follows fixed values.

A clock already repeats one move for as long as all bids stay the same. Some rules zigzag instead,
so this also skips ahead by whole laps of a repeating pattern of moves.
"""

from collections.abc import Mapping
from operator import sub
from typing import NamedTuple

from doubletrack.auction.clock import Clock, Proxy
from doubletrack.auction.rules import Terms
from doubletrack.items import Prices, moved

_LOOK_EVERY = 32
_LONGEST_LAP = 128


class _Leg(NamedTuple):
    """One decision, and the clock as it stood before."""

    choice: object
    first: Prices
    last: Prices
    rounds: int
    losses: list[int]


def run_alone(
    terms: Terms,
    without: str | None,
    proxies: Mapping[str, Proxy],
    last_round: int,
    skip: bool = True,
) -> Clock:
    clock = Clock(terms, without)
    own = [proxies[bidder] for bidder in clock.bidders]
    legs: list[_Leg] = []
    decisions = skipped_until = 0
    while clock.running and clock.rounds < last_round:
        first, rounds, losses = clock.prices, clock.rounds, clock.losses.copy()
        bids = {bidder: proxies[bidder].demand(first) for bidder in clock.bidders}
        clock.advance(bids, own, last_round - rounds)
        decisions += 1
        if skip and clock.repeats:
            # Skipped turns were not counted. If this cycle may run through them, start again.
            if skipped_until and skipped_until > clock.rounds - 2 * clock.cycle_length - 1:
                return run_alone(terms, without, proxies, last_round, skip=False)
            skip = False
        if skip and decisions > _LOOK_EVERY and clock.move:
            choice = clock.way, clock.move, clock.rounds - rounds, clock.demand.bids
            legs.append(_Leg(choice, first, moved(clock.prices, clock.move, -1), rounds, losses))
            if decisions % _LOOK_EVERY == 0:
                del legs[: -2 * _LONGEST_LAP]
                if _skip_laps(clock, _last_lap(legs), [*own, terms.seller], last_round):
                    legs, skipped_until = [], clock.rounds
    return clock


def _last_lap(legs: list[_Leg]) -> list[_Leg]:
    choices = [leg.choice for leg in legs]
    for size in range(2, len(legs) // 2 + 1):
        if choices[-size:] == choices[-2 * size : -size]:
            return legs[-size:]
    return []


def _skip_laps(clock: Clock, lap: list[_Leg], proxies: list[Proxy], last_round: int) -> bool:
    """The prices with one demand set form a convex region, so each leg's two ends decide."""
    if not lap or not any(drift := tuple(map(sub, clock.prices, lap[0].first))):
        return False
    length = clock.rounds - lap[0].rounds
    laps = (last_round - clock.rounds) // length
    ends = {end for leg in lap for end in (leg.first, leg.last)}
    for prices in ends | {clock.prices}:
        laps = min([laps, *(p // -step for p, step in zip(prices, drift, strict=True) if step < 0)])
    for prices in ends:
        for proxy in proxies:
            laps = proxy.steady(prices, drift, laps + 1) - 1
    # The last laps are played out, since a cycle is most likely to begin among them.
    if (laps := laps - 3) <= 0:
        return False
    clock.prices = moved(clock.prices, drift, laps)
    clock.rounds += laps * length
    clock.price_steps += laps * length
    clock.losses = [
        now + laps * (now - then) for now, then in zip(clock.losses, lap[0].losses, strict=True)
    ]
    return True
