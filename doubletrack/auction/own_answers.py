"""Turns what a user's mechanism returns into a legal move, allocation or payment."""

from collections.abc import Iterable, Mapping
from operator import index

from doubletrack.errors import InputError
from doubletrack.items import Bundle, Items, Move, left_over, moved
from doubletrack.limits import MAX_PRICE
from doubletrack.mechanism import Bidding


def legal_move(answer: object, bidding: Bidding) -> Move:
    move = _vector(answer, bidding.items, "a move")
    for name, price in zip(bidding.items.names, moved(bidding.prices, move), strict=True):
        if not 0 <= price <= MAX_PRICE:
            raise InputError(f"it takes the price of {name} to {price}, outside 0 to {MAX_PRICE}")
    return move


def way_of(move: Move, signs: Move) -> int | None:
    """1 for a δ, −1 for a −δ, and None for any other change of prices."""
    ways = {step * sign for step, sign in zip(move, signs, strict=True) if step}
    return ways.pop() if ways in ({1}, {-1}) else None


def legal_allocation(answer: object, bidding: Bidding) -> dict[str, Bundle]:
    """A bidder who is left out gets nothing."""
    items = bidding.items
    if not isinstance(answer, Mapping):
        raise InputError("an allocation maps bidders' names to bundles")
    for name in answer.keys() - bidding.bids.keys():
        raise InputError(f"there is no bidder {name!r:.70} in this market")
    bundles = {
        name: _vector(answer.get(name, items.nothing), items, "a bundle") for name in bidding.bids
    }
    for name, bundle in bundles.items():
        if bundle not in bidding.bids[name]:
            raise InputError(f"{name} did not bid for {items.describe(bundle)}")
    for name, left in zip(items.names, left_over(items.supply, bundles.values()), strict=True):
        if left < 0:
            raise InputError(f"it hands out {-left} more of {name} than there is")
    return bundles


def legal_payment(answer: object) -> int:
    payment = _whole(answer)
    if payment is None:
        raise InputError("a payment is an int, counted in price steps; use // or round()")
    if abs(payment) > MAX_PRICE:
        raise InputError(f"a payment is within {MAX_PRICE} of 0")
    return payment


def _vector(answer: object, items: Items, what: str) -> tuple[int, ...]:
    """From a number for each item, or from numbers by the items' names."""
    if isinstance(answer, Mapping):
        by_place = {items.position(str(name)): number for name, number in answer.items()}
        answer = [by_place.get(item, 0) for item in range(len(items))]
    in_order = isinstance(answer, Iterable) and not isinstance(answer, set | frozenset | bytes)
    numbers = [*map(_whole, answer)] if in_order else []  # type: ignore[call-overload]
    if len(numbers) != len(items) or None in numbers:
        raise InputError(f"{what} has an int for each of the {len(items)} items")
    return tuple(numbers)


def _whole(number: object) -> int | None:
    try:
        return int(index(number))  # type: ignore[arg-type]
    except TypeError:
        return None
