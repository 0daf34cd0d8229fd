"""The same story with other values."""

import math
from collections.abc import Callable
from contextlib import suppress
from random import Random

from doubletrack.audit.conditions import warnings_for
from doubletrack.errors import InputError
from doubletrack.limits import MAX_PRICE, MAX_VALUE
from doubletrack.markets.market import Market

_TRIES = 20


def varied(market: Market, mechanism: str, rng: Random) -> Market:
    """Seats swap values, and each moves by up to 40%, unless that stops them suiting the mechanism.

    Every variation has the same `max_price`, so that it tells nothing of anyone's values.
    """
    faults = len(warnings_for(market, mechanism, unchecked=False))
    for _ in range(_TRIES):
        with suppress(InputError):
            other = _changed(market, rng, lambda v: rng.randint(round(0.6 * v), _highest(v)))
            if len(warnings_for(other, mechanism, unchecked=False)) <= faults:
                return other
    return _changed(market, rng, lambda value: value)


def _highest(value: int) -> int:
    return min(math.ceil(1.4 * value), MAX_VALUE)


def _changed(market: Market, rng: Random, change: Callable[[int], int]) -> Market:
    data = market.spec.model_dump()
    sheets = [market.values_of(name).spec.model_dump() for name in market.bidders]
    rng.shuffle(sheets)
    for bidder, sheet in zip(data["bidders"], sheets, strict=True):
        values = {key: change(value) for key, value in sheet["values"].items()}
        bidder |= sheet | {"values": values, "bonus": change(sheet["bonus"])}
    # A value and a bonus are each rounded up.
    return Market(data | {"max_price": min(math.ceil(1.4 * market.max_price) + 2, MAX_PRICE)})
