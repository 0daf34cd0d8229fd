"""The most that a session can cost, whatever its participants bid."""

from decimal import Decimal
from typing import NamedTuple

from doubletrack.auction.mechanisms import mechanism
from doubletrack.solvers.welfare import efficient
from server.design.schedule import Design, cohort_sizes, people_per_group


class Cost(NamedTuple):
    """None is no bound. `why` gives the reason either way."""

    each: Decimal | None
    total: Decimal | None
    why: str


def most_cost(design: Design) -> Cost:
    """Where no payment is negative, a payoff is at most the value of what is won."""
    experiment, money = design.experiment, design.experiment.money
    people, spares = experiment.participants, experiment.spare_codes * money.show_up_fee
    unguarded = [
        repr(each.name)
        for each in experiment.treatments
        if (chosen := mechanism(each.mechanism)).rebates and not chosen.guarded
    ]
    if unguarded and money.exchange_rate:
        if money.ceiling is not None:
            return Cost(money.ceiling, people * money.ceiling + spares, "that is the ceiling")
        return Cost(
            None,
            None,
            f"in treatment {', '.join(unguarded)}, people can make each other's payments as "
            "negative as they like; add +guard to the mechanism, or a ceiling to [money]",
        )
    bundle, welfare = _most_value(design)
    periods = experiment.paid_periods * experiment.periods // experiment.block
    each = money.total(money.endowment + bundle * (1 if money.pay == "random" else periods))
    auctions = experiment.paid_periods * sum(
        size // people_per_group(experiment, treatment)
        for treatments, size in cohort_sizes(experiment)
        for treatment in treatments
    )
    # The floor can undo one person's losses, so only gains are counted; and each may be rounded up.
    shared = people * (money.total(money.endowment) + money.round_to)
    shared += money.exchange_rate * welfare * auctions
    why = "no payment is negative, so nobody earns more than their items are worth"
    if each == money.ceiling:
        why += ", or than the ceiling"
    return Cost(each, min(people * each, shared) + spares, why)


def _most_value(design: Design) -> tuple[int, int]:
    """The most that the items of one auction can be worth: to one bidder, and to all together."""
    if design.table:
        everyone = [list(market.values.values()) for market in design.table.values()]
        bundle = max(v.value(v.items.supply) for values in everyone for v in values)
        return bundle, max(efficient(values)[0] for values in everyone)
    draw = design.experiment.values
    first, second = (draw.items + 1) // 2 * draw.max_supply, draw.items // 2 * draw.max_supply

    def in_pairs(first: int, second: int) -> int:
        return (first + second) * (draw.max_value // 4) + second * (draw.max_value // 2)

    kit = in_pairs(min(first, draw.max_cap), min(second, draw.max_cap))
    singles = (first + second) * draw.max_value
    capped = min(singles, draw.max_cap * draw.max_value)
    bundle, welfare = {
        "kits": (kit, in_pairs(first, second)),
        "pairs": (in_pairs(first, second), in_pairs(first, second)),
        "additive": (capped, singles),
        "mixed": (max(capped, in_pairs(first, second)), singles),
    }[draw.kind]
    return bundle, min(welfare, design.experiment.group_size * bundle)
