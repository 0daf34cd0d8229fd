"""The result of an auction, explained line by line."""

from itertools import groupby
from typing import NamedTuple

from bidder_client.desk.desk import Desk
from bidder_client.desk.words import market_name
from doubletrack.items import dot
from doubletrack.wire.messages import Ended


class Line(NamedTuple):
    text: str
    amount: str = ""
    strong: bool = False


def headline(desk: Desk, ended: Ended) -> str:
    if ended.status == "void":
        return f"The auction is void: {ended.reason}. Nothing is sold."
    won = f"You win {desk.items.describe(ended.bundle)}."
    if ended.status == "settled":
        return f"{won} The auction stalled ({ended.reason}), so it was settled on the last bids."
    return won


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
            for name, units, price in zip(desk.items.names, ended.bundle, ended.prices, strict=True)
            if units
        ]
        clock = dot(ended.prices, ended.bundle)
        lines.append(Line(f"Clock price: {' + '.join(parts) or 'nothing to buy'}", str(clock)))
        if desk.mechanism.rebates:
            lines += [
                Line(
                    "Rebate: how much more all the items cost than they would without you",
                    f"{-ended.price_gap:+}",
                ),
                Line(
                    "        except what those prices take out of the others' profits",
                    f"{ended.rivals_loss:+}",
                ),
            ]
            if gap := ended.payment - (clock - ended.price_gap + ended.rivals_loss):
                lines.append(Line("A settled bill stays between 0 and the clock price", f"{gap:+}"))
    return [
        *lines,
        Line("You pay", str(ended.payment), strong=True),
        Line("What you win is worth", str(desk.seat.values.value(ended.bundle))),
        Line("Your profit", str(profit(desk, ended)), strong=True),
    ]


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
        lines.append(Line("Bidding sincerely against these bots earns", str(sincere_profit)))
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
    return "  ·  ".join(
        f"{name}: {desk.items.describe(bundle)}, pays {ended.payments[name]}"
        for name, bundle in ended.bundles.items()
        if name != desk.seat.name and (any(bundle) or ended.payments[name])
    )
