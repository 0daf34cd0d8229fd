"""The most that a session can cost, whatever its participants bid."""

from decimal import Decimal
from typing import NamedTuple

from doubletrack.auction.mechanisms import mechanism
from doubletrack.markets.generate import Draw
from doubletrack.solvers.welfare import efficient
from server.design.experiment import Part
from server.design.schedule import Design
from server.design.sizes import matching_group_sizes


class Cost(NamedTuple):
    """None is no bound. `why` gives the reason either way."""

    each: Decimal | None
    total: Decimal | None
    why: str


def most_cost(design: Design) -> Cost:
    experiment, money = design.experiment, design.experiment.money
    each, total, why = _cost_of_auctions(design)
    if each is None or total is None:
        return Cost(None, None, why)
    online, price_list = experiment.online, experiment.price_list
    waiting = online.pay_for(online.wait_seconds) if online else 0
    prize = max(*price_list.a, *price_list.b) if price_list else 0
    # With any extra, the sum may be rounded up by one more coin.
    idle = waiting + money.round_to if waiting else 0
    more = waiting + prize + money.round_to if waiting + prize else 0
    spares = (experiment.most_admitted - experiment.participants) * (money.show_up_fee + idle)
    return Cost(each + more, total + experiment.participants * more + spares, why)


def _cost_of_auctions(design: Design) -> Cost:
    """Where no payment is negative, a payoff is at most the value of what is won."""
    experiment, money = design.experiment, design.experiment.money
    people, worth = experiment.participants, experiment.amounts.worth
    unguarded = [
        repr(each.name)
        for each in experiment.treatments
        if (chosen := mechanism(each.mechanism)).rebates and not chosen.guarded
    ]
    if unguarded and money.exchange_rate:
        if money.ceiling is not None:
            return Cost(money.ceiling, people * money.ceiling, "that is the ceiling")
        return Cost(
            None,
            None,
            f"in treatment {', '.join(unguarded)}, people can make each other's payments as "
            "negative as they like; add +guard to the mechanism, or a ceiling to [money]",
        )
    parts, most = experiment.parts, [_most_value(design, part) for part in experiment.parts]
    if money.pay == "random":
        earned = max(each.bundle for each in most)
    else:
        earned = max(
            sum(parts[n].paid_periods * most[n].bundle for n in a) for a in experiment.arms
        )
    each = money.total(worth(money.endowment + earned))
    welfare = sum(
        size // len(parts[n].people) * parts[n].paid_periods * most[n].welfare
        for treatments, size in matching_group_sizes(experiment)
        for n in treatments
    )
    # The floor can undo one person's losses, so only gains are counted; and each may be rounded up.
    shared = people * (money.total(worth(money.endowment)) + money.round_to)
    shared += money.exchange_rate * worth(welfare)
    why = "no payment is negative, so nobody earns more than their items are worth"
    if each == money.ceiling:
        why += ", or than the ceiling"
    return Cost(each, min(people * each, shared), why)


class _Most(NamedTuple):
    """The most that the items of one auction can be worth: to one bidder, and to all together."""

    bundle: int
    welfare: int


def _most_value(design: Design, part: Part) -> _Most:
    if design.table:
        everyone = [list(market.values.values()) for market in design.table.values()]
        bundle = max(v.value(v.items.supply) for values in everyone for v in values)
        return _Most(bundle, max(efficient(values)[0] for values in everyone))
    # Bots are not paid, so only people's seats count.
    draws = [seat.values for seat in part.seats if seat.bot is None]
    bundles, welfares = zip(*map(_most_if_all_drew_like, draws), strict=True)
    mixed = sum(welfare for _, welfare in set(zip(draws, welfares, strict=True)))
    return _Most(max(bundles), min(mixed, sum(bundles)))


def _most_if_all_drew_like(draw: Draw) -> _Most:
    cap, common = draw.most_wanted, draw.most_common
    first, second = (draw.items + 1) // 2 * draw.most_supply, draw.items // 2 * draw.most_supply

    def in_pairs(first: int, second: int) -> int:
        return (first + second) * (draw.max_value // 4 + common) + second * (draw.max_value // 2)

    kit, pairs = in_pairs(min(first, cap), min(second, cap)), in_pairs(first, second)
    singles = (first + second) * (draw.max_value + common)
    capped = min(singles, cap * (draw.max_value + common))
    return {
        "kits": _Most(kit, pairs),
        "pairs": _Most(pairs, pairs),
        "additive": _Most(capped, singles),
        "mixed": _Most(max(capped, pairs), singles),
    }[draw.kind]
