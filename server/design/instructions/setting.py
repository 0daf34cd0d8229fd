"""A part's periods, who is in a group, what is for sale, and how values are drawn."""

from collections import defaultdict

from doubletrack.bots.catalogue import load_strategy
from doubletrack.bots.consistent import Shade, Sincere
from doubletrack.language import _, ngettext
from doubletrack.markets.generate import Draw
from doubletrack.markets.market import Market
from server.design.experiment import Experiment, Part, Seat
from server.design.instructions.prose import (
    bullets,
    bundle_name,
    listed,
    page,
    paragraph,
    plain,
    section,
)
from server.design.leaks import sheets
from server.design.plan import Schedule
from server.design.values import Values

_MOST_ITEMS_NAMED = 12


def text(experiment: Experiment, number: int, market: Market, schedule: Schedule) -> str:
    part = experiment.parts[number]
    seats = defaultdict[Seat, list[str]](list)
    for seat, name in zip(part.seats, market.bidders, strict=True):
        seats[seat].append(name)
    may_repeat = part.values.table or part.values.same_across_treatments
    return page(
        paragraph(_periods(part), _group(experiment, part)),
        _who_is_who(experiment, part, seats),
        section(
            _("Items and values"),
            _for_sale(part.values, market),
            _values(part, seats, market),
            paragraph(
                _("You are shown your own values. No other bidder is shown them."),
                _("The same values come up more than once in the study, perhaps in another seat.")
                if may_repeat and _meets_values_again(number, schedule)
                else None,
            ),
            _("**Your profit is the value of what you win, less what you pay.** It can be a loss."),
        ),
    )


def _periods(part: Part) -> str:
    paid, practice = part.paid_periods, part.practice_periods
    return paragraph(
        ngettext(
            "This part has {n} period that counts for your pay.",
            "This part has {n} periods that count for your pay.",
            paid,
        ).format(n=paid),
        ngettext(
            "Before that there is {n} period for practice.",
            "Before that there are {n} periods for practice.",
            practice,
        ).format(n=practice)
        if practice
        else None,
    )


def _group(experiment: Experiment, part: Part) -> str:
    size = ngettext(
        "You are the only bidder.", "Each auction has {n} bidders, you among them.", len(part.seats)
    )
    if experiment.short_group == "smaller" and len(part.people) > 1 and not experiment.online:
        size = _("Each auction has up to {n} bidders, you among them.")
    matching = {
        "partner": _("Your group stays the same throughout this part."),
        "stranger": _("Groups are drawn again before each period, so you may meet someone again."),
        "perfect-stranger": _("You never meet the same participant twice."),
    }[experiment.matching]
    return paragraph(size.format(n=len(part.seats)), matching if len(part.people) > 1 else None)


def _who_is_who(experiment: Experiment, part: Part, seats: dict[Seat, list[str]]) -> str:
    points = []
    for seat, names in seats.items():
        # A table may name its bidders anew in each period.
        who = _("{n} of the bidders").format(n=len(names)) if part.values.table else listed(names)
        point = (
            _("{bidders}, in the role **{role}**: {player}")
            if seat.role
            else _("{bidders}: {player}")
        )
        points.append(
            point.format(bidders=who, role=plain(seat.role or ""), player=_player(seat.bot))
        )
    if len(seats) == 1 and not part.seats[0].role:
        return ""
    turns = _("You keep your role throughout this part.")
    if experiment.rotate_roles:
        turns = _("Roles take turns: after each period, everyone moves on one seat.")
    return page(bullets(*points), turns if len(set(part.people)) > 1 else None)


def _player(bot: str | None) -> str:
    if bot is None:
        return _("played by a participant.")
    strategy = load_strategy(bot)
    if isinstance(strategy, Sincere):
        return _("played by the computer, which bids for what is most profitable by its values.")
    if isinstance(strategy, Shade):
        return _(
            "played by the computer, which bids as if its values were {percent}% of what they "
            "are, rounded down."
        ).format(percent=f"{100 * strategy.factor:g}")
    return _("played by the computer, whose program need not bid for what is most profitable.")


def _for_sale(values: Values, market: Market) -> str:
    items, unit = market.items, market.unit
    if values.table:
        return _("The screen shows what is for sale. A **bundle** is any set of these items.")
    if len(items) == 1 and values.max_supply == 1:
        what, many = (
            _("For sale in each auction: {items}.").format(items=bundle_name(items, items.supply)),
            "",
        )
    else:
        what, many = _items(values), _units(values)
    reserve = _(
        "The seller has a value for each item too, drawn from {low} to {high}, and bids by it like "
        "one more bidder. So an item may stay unsold."
    ).format(low=unit.show(0), high=unit.show(values.max_reserve))
    several = len(items) > 1 or values.most_supply > 1
    return paragraph(
        what,
        many,
        _("A **bundle** is any set of these.") if several else None,
        reserve if values.max_reserve else None,
    )


def _items(values: Values) -> str:
    first, second = values.tracks
    if values.items > _MOST_ITEMS_NAMED:
        return _("There are {n} different items for sale.").format(n=values.items)
    if not second:
        return _("For sale in each auction: {items}.").format(items=listed(first))
    return _("For sale in each auction: {first} on track 1, and {second} on track 2.").format(
        first=listed(first), second=listed(second)
    )


def _units(values: Values) -> str:
    if values.max_supply > 1:
        told = _("The number of units of each item is drawn from 1 to {n}.")
    else:
        told = ngettext("There is {n} of each.", "There are {n} of each.", values.most_supply)
    return told.format(n=values.most_supply)


def _values(part: Part, seats: dict[Seat, list[str]], market: Market) -> str:
    unit, values = market.unit, part.values
    if values.table:
        return paragraph(
            _("The experimenters have fixed every bidder's values in advance."),
            _("No item is worth more than {amount}.").format(amount=unit.show(market.max_price)),
            _("The seller may have values too, and then bids by them like one more bidder."),
        )
    draws = {seat.role: _distribution(seat.values, market) for seat in seats}
    if len(set(draws.values())) == 1:
        own = paragraph(
            _("All bidders' values are drawn in the same way."), draws[part.seats[0].role]
        )
    else:
        own = bullets(
            *(
                _("**{role}**: {draw}").format(role=plain(role or ""), draw=told)
                for role, told in draws.items()
            )
        )
    common = values.common and _(
        "That is the private part. The common part is drawn from {low} to {high}, once for each "
        "item, and the same amount is added to every bidder's value of it. You see only the sum."
    ).format(low=unit.show(values.common[0]), high=unit.show(values.common[1]))
    chance = _("In every draw, each multiple of {step} in its range is equally likely.")
    if unit.step == 1:
        chance = _("In every draw, each whole number in its range is equally likely.")
    return page(
        _("Values have a private part and a common part.") if common else None,
        own,
        common,
        paragraph(
            chance.format(step=unit.show(1)),
            _("No draw depends on another. Values are drawn anew for each period of this part."),
        ),
    )


def _distribution(draw: Draw, market: Market) -> str:
    if draw.kind != "mixed":
        return _OF_KIND[draw.kind](draw, market)
    kinds = (f"({n}) {told(draw, market)}" for n, told in enumerate(_OF_KIND.values(), 1))
    return paragraph(_("A bidder is of one of three kinds, each equally likely."), *kinds)


def _range(draw: Draw, market: Market, share: int) -> dict[str, str]:
    show = market.unit.show
    return {"low": show(draw.min_value // share), "high": show(draw.max_value // share)}


def _additive(draw: Draw, market: Market) -> str:
    if draw.items == 1 and draw.most_supply == 1:
        drawn = _("A value is drawn for each bidder, from {low} to {high}.")
        return drawn.format(**_range(draw, market, 1))
    if draw.items == 1 and draw.shape == "flat" and draw.max_cap == 1:
        return ngettext(
            "The bidder wants one unit, whose value is drawn from {low} to {high}.",
            "The bidder wants up to {n} units, all of one value, drawn from {low} to {high}.",
            draw.most_wanted,
        ).format(n=draw.most_wanted, **_range(draw, market, 1))
    if draw.shape == "declining":
        drawn = _(
            "A value is drawn for each unit that the bidder wants, from {low} to {high}. The first "
            "unit won has the highest of them, the second the next, and so on."
        )
    else:
        drawn = _(
            "A value is drawn for each item, from {low} to {high}, and holds for each unit of it."
        )
    if draw.wants:
        only = _("Only these have a value: {items}.").format(items=listed(draw.wants))
    else:
        only = _("Only the items of one track, drawn at random, have a value.") * (
            2 in market.items.tracks
        )
    cap = ngettext(
        "A bundle is worth as much as its most valuable unit.",
        "A bundle is worth the sum of its {n} most valuable units.",
        draw.most_wanted,
    )
    if draw.max_cap > 1:
        cap = _("Only a bundle's most valuable units count; how many is drawn from 1 to {n}.")
    return paragraph(drawn.format(**_range(draw, market, 1)), only, cap.format(n=draw.most_wanted))


def _kits(draw: Draw, market: Market) -> str:
    cap = ngettext(
        "Only the most valuable unit from each track counts.",
        "Only the {n} most valuable units from each track count.",
        draw.most_wanted,
    )
    if draw.max_cap > 1:
        cap = _(
            "Only the most valuable units from each track count; how many is drawn from 1 to {n}."
        )
    return paragraph(
        _("A value is drawn for each item, from {low} to {high}.").format(
            **_range(draw, market, 4)
        ),
        _(
            "A **set** is one item from each track. It is worth its two items, plus an extra "
            "amount that is drawn once for the bidder, from {low} to {high}."
        ).format(**_range(draw, market, 2)),
        cap.format(n=draw.most_wanted),
    )


def _pairs(draw: Draw, market: Market) -> str:
    return paragraph(
        _("A value is drawn for each item, from {low} to {high}.").format(
            **_range(draw, market, 4)
        ),
        _(
            "A **pair** is one item from each track. It is worth its two items, plus an extra "
            "amount that is drawn for each pair, from {low} to {high}."
        ).format(**_range(draw, market, 2)),
        _("A bundle is worth the most that it can be split into, as pairs and single items."),
    )


_OF_KIND = {"additive": _additive, "kits": _kits, "pairs": _pairs}


def _meets_values_again(number: int, schedule: Schedule) -> bool:
    """Whether a market of this part is dealt twice to one matching group."""
    for matching_group in schedule.matching_groups:
        dealt = defaultdict[object, set[tuple[int, int]]](set)
        for period in matching_group.periods:
            for group in period.groups:
                dealt[tuple(sheets(group).values())].add((period.treatment, period.number))
        if any(len(when) > 1 and number in dict(when) for when in dealt.values()):
            return True
    return False
