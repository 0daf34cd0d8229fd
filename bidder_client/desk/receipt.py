"""The result of an auction, explained line by line."""

from itertools import groupby
from typing import NamedTuple

from bidder_client.desk.desk import Desk
from bidder_client.desk.words import market_name
from doubletrack.items import Bundle, dot
from doubletrack.wire.messages import Ended


class Line(NamedTuple):
    text: str
    amount: str = ""
    strong: bool = False


def headline(desk: Desk, ended: Ended) -> str:
    if ended.status == "void":
        return f"The auction is void: {ended.reason}. Nothing is sold."
    needed = _needed(desk, ended)
    free = sum(ended.bundle) - sum(needed)
    extra = f", and {free} free item{'s' * (free > 1)} of no use to you" if free else ""
    won = f"You win {desk.items.describe(needed)}{extra}."
    if ended.status == "settled":
        return f"{won} The auction stalled ({ended.reason}), so it was settled on the last bids."
    return won


def _needed(desk: Desk, ended: Ended) -> Bundle:
    """The bundle without the free, worthless items that nobody else wanted either."""
    counts, values = list(ended.bundle), desk.seat.values
    worth = values.value(ended.bundle)
    for item, price in enumerate(ended.prices or ()):
        if counts[item] and not price:
            units, counts[item] = counts[item], 0
            counts[item] = 0 if values.value(tuple(counts)) == worth else units
    return tuple(counts)


def profit(desk: Desk, ended: Ended) -> int:
    return desk.seat.values.value(ended.bundle) - ended.payment


def payment_lines(desk: Desk, ended: Ended) -> list[Line]:
    lines = []
    if ended.status == "void":
        lines.append(Line("Penalty for a void auction", str(ended.payment)))
    elif ended.prices is None:
        lines.append(Line("What the others' sheets lose by your taking part", str(ended.payment)))
    else:
        parts = [
            f"{name} {price}" if units == 1 else f"{name} {units}×{price}"
            for name, units, price in zip(
                desk.items.names, _needed(desk, ended), ended.prices, strict=True
            )
            if units
        ]
        clock = dot(ended.prices, ended.bundle)
        lines.append(Line(f"Clock price: {' + '.join(parts) or 'nothing to buy'}", str(clock)))
        if desk.mechanism.rebates:
            lines += _rebate_lines(ended)
            if gap := ended.payment - (clock - ended.price_gap + ended.rivals_loss):
                lines.append(Line("A settled bill stays between 0 and the clock price", f"{gap:+}"))
    return [
        *lines,
        Line("You pay", str(ended.payment), strong=True),
        Line("What you win is worth", str(desk.seat.values.value(ended.bundle))),
        Line("Your profit", str(profit(desk, ended)), strong=True),
    ]


def _rebate_lines(ended: Ended) -> list[Line]:
    gap, loss = ended.price_gap, ended.rivals_loss
    lines = [Line("Rebate, so that you pay only what you cost the others", f"{loss - gap:+}")]
    if gap or loss:
        dearer = f"{abs(gap)} {'more' if gap >= 0 else 'less'}"
        poorer = f"{abs(loss)} {'less' if loss >= 0 else 'more'}"
        lines += [
            Line(f"  With you here, all the items together cost {dearer},"),
            Line(f"  and the others make {poorer} profit. The rebate is the difference."),
        ]
    return lines


def comparison_lines(desk: Desk, ended: Ended, sincere_profit: int | None) -> list[Line]:
    if not ended.feedback:
        return []
    lines = []
    if ended.vcg_payment is not None:
        same = (ended.vcg_payment, ended.vcg_payoff) == (ended.payment, profit(desk, ended))
        note = "(✓ just what you pay)" if same else f"(for a profit of {ended.vcg_payoff})"
        lines.append(
            Line(f"VCG payment, from everyone's true values {note}", str(ended.vcg_payment))
        )
    if ended.prices and desk.mechanism.rebates and ended.status != "void":
        clock = dot(ended.prices, ended.bundle)
        lines.append(Line("At the clock prices alone you would have paid", str(clock)))
    if sincere_profit is not None:
        lines.append(
            Line("Bidding sincerely, with the bots playing as they did, earns", str(sincere_profit))
        )
    return lines


def conduct(desk: Desk, ended: Ended) -> str:
    # With values only, saying which bids were best would teach what that level holds back.
    if not ended.feedback or desk.aid == "values":
        return ""
    if desk.mechanism.sealed:
        if desk.proxy is None:
            return ""
        return (
            "Your sheet was sincere."
            if desk.proxy.same_as(desk.seat.values)
            else "Your sheet was not your true values."
        )
    places = [
        f"{market_name(market)}, {_spans(rounds)}"
        for market, rounds in desk.deviations.items()
        if rounds
    ]
    if places:
        return f"You deviated from sincere bidding: {'; '.join(places)}."
    if desk.mechanism.rebates and ended.vcg_payoff not in (None, profit(desk, ended)):
        return (
            "Your bids were all sincere. Your profit is not the VCG one because others' bids, "
            "which set your bill, were not sincere or not GSC."
        )
    return "Your bids were all sincere."


def _spans(rounds: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(rounds), lambda e: e[1] - e[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs]
    return f"round{'s' * (len(rounds) > 1)} {', '.join(spans[:6])}{', …' * (len(spans) > 6)}"


def others(desk: Desk, ended: Ended) -> str:
    parts = []
    for name, bundle in ended.bundles.items():
        paid = ended.payments[name]
        if name != desk.seat.name and (any(bundle) or paid):
            won = desk.items.describe(bundle) if sum(bundle) <= 6 else f"{sum(bundle)} items"
            parts.append(f"{name}: {won}, {'pays' if paid >= 0 else 'is paid'} {abs(paid)}")
    odd = any(
        paid < 0 or (paid and not any(ended.bundles[n])) for n, paid in ended.payments.items()
    )
    why = " (Insincere bids can give even a loser a bill or a refund.)"
    return "  ·  ".join(parts) + why * (odd and ended.status == "cleared")
