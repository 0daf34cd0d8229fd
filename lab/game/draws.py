"""Markets drawn so that the player has something at stake."""

from collections.abc import Mapping
from dataclasses import replace
from random import Random
from typing import Any

from doubletrack import Market
from doubletrack.auction.mechanisms import mechanism
from doubletrack.variations import varied
from lab.game.debrief import scaling
from lab.game.face import YOU, Game, usual
from lab.game.rules import rewards_truth

LEAST_STAKE = 4
RANGES = {
    1: "Each rival values one at 4 to 20, and wants two or three.",
    2: "Each rival values a thing at 1 to 10, and a set at 6 to 16 more.",
}
"""What the player knows of the rivals, by the number of tracks."""
_LIES = (*map(scaling, (80, 60, 40)), "reduce-demand:1", "reduce-demand:2")
_MOST_TRIES = 40


def fresh_game(name: str, rivals: Mapping[str, str], rng: Random) -> Game:
    """Under the mechanism `name`, the player can earn something. Where lying may pay, it does."""
    chosen = mechanism(name)
    # With sets on an ordinary clock, hardly any market lets the player gain by a simple lie.
    draw = _units if chosen.one_item or chosen.binding or rng.random() < 1 / 3 else _sets
    while True:
        items, bidders = draw([YOU, *rivals], rng)
        for bidder in bidders[1:]:
            bidder["strategy"] = rivals[bidder["name"]]
        game = Game("", Market({"items": items, "bidders": bidders}), usual(name, feedback=False))
        sincere = game.outcome_if()
        if not sincere.payments[YOU]:
            continue
        if rewards_truth(name):
            if game.profit(sincere) >= LEAST_STAKE:
                return game
        elif max(game.profit(game.outcome_if(lie)) for lie in _LIES) >= (
            max(0, game.profit(sincere)) + LEAST_STAKE
        ):
            return game


_Drawn = tuple[list[dict[str, Any]], list[dict[str, Any]]]


def _units(names: list[str], rng: Random) -> _Drawn:
    item = rng.choice(["chair", "lamp", "ticket", "barrel"])
    bidders = [
        {"name": name, "values": {item: rng.randint(4, 20)}, "cap": rng.randint(2, 3)}
        for name in names
    ]
    return [{"name": item, "supply": rng.randint(3, 5)}], bidders


def _sets(names: list[str], rng: Random) -> _Drawn:
    tracks = {"oak": 1, "pine": 1, "stool": 2, "bench": 2}
    bidders = [
        {
            "name": name,
            "kind": "kits",
            "values": {item: rng.randint(1, 10) for item in tracks},
            "bonus": rng.randint(6, 16),
        }
        for name in names
    ]
    return [{"name": item, "track": track} for item, track in tracks.items()], bidders


def redrawn(game: Game, original: Market, rng: Random) -> Game:
    """The same story with other values, under which the player wins something if that can be."""
    chosen = game
    for _ in range(_MOST_TRIES):
        market = varied(original, game.treatment.mechanism, rng)
        if market.values != game.market.values:
            chosen = replace(game, market=market)
            # Trying a large market takes too long, and in one nearly everybody wins something.
            if not market.items.small or _earns(chosen):
                break
    return chosen


def _earns(game: Game) -> bool:
    # Under pay-as-bid the truth earns nothing, so what it would win is what counts.
    outcome = game.outcome_if()
    wins = outcome.allocation[game.seat] and outcome.payments[game.seat]
    return bool(wins) and (game.profit(outcome) > 0 or game.treatment.mechanism == "pay-as-bid")
