"""Whether a clock that moves one way starts on the right side of the prices that it seeks."""

from doubletrack.auction import steps
from doubletrack.auction.machine import Auction
from doubletrack.auction.mechanisms import mechanism
from doubletrack.auction.rules import Rules, terms
from doubletrack.errors import first_few
from doubletrack.markets.market import Market

_WAYS: dict[steps.StepRule, int] = {
    steps.ascend: 1,
    steps.minimal_set: 1,
    steps.random_set: 1,
    steps.descend: -1,
}
_MOST_VALUES_TRIED = 2_000
"""Finding the prices takes a whole auction, so a larger market is only reminded."""


def start_warnings(market: Market, rules: Rules) -> list[str]:
    """Minimum prices need a start at or below them, and maximum prices one at or above."""
    moves = mechanism(rules.mechanism).moves
    way = _WAYS.get(moves.step, 0) if moves else 0
    start = terms(market, rules).start if way else ()
    if set(start) <= {0 if way > 0 else market.max_price}:
        return []
    sought, side = ("minimum", "lower") if way > 0 else ("maximum", "higher")
    if not market.all_values_known or len(market.bidders) * len(start) > _MOST_VALUES_TRIED:
        return [
            f"{rules.mechanism} ends at the {sought} prices only if no start_price is past them"
        ]
    items = tuple(item.model_copy(update={"start_price": None}) for item in market.spec.items)
    plain = Market(market.spec.model_copy(update={"items": items}))
    auction = Auction(terms(plain, Rules(mechanism="ascend" if way > 0 else "descend")))
    auction.delegate(market.values)
    prices = auction.result.prices if auction.result else None
    if not prices or all(
        way * (end - begin) >= 0 for begin, end in zip(start, prices, strict=True)
    ):
        return []
    shown = first_few([market.unit.number(price) for price in prices], 8)
    return [
        f"the {sought} prices, here ({shown}), need a {side} start_price; "
        f"from this start, {rules.mechanism} cannot reach them"
    ]
