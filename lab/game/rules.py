"""The auctions that the game offers, as a newcomer is told them."""

from typing import NamedTuple

from doubletrack.auction.mechanisms import mechanism


class Rule(NamedTuple):
    short: str
    title: str
    text: str


_CLOCK = "Prices move until the bids fit."
_REBATE = (
    f"{_CLOCK} A rebate then brings your bill down to what the others lose by your taking part."
)
RULES = {
    "spdt": Rule("rebate", "The double-track clock with a rebate", _REBATE),
    "spdt+guard": Rule(
        "rebate and guard",
        "The double-track clock with a rebate and the guard",
        f"{_REBATE} The guard keeps it from going above the final prices.",
    ),
    "idt": Rule(
        "final prices",
        "The double-track clock at the final prices",
        f"{_CLOCK} You pay the final prices.",
    ),
    "clock": Rule(
        "ordinary clock",
        "The ordinary clock",
        "Prices rise while too many want a thing, and you pay the final prices. You may never "
        "ask for more than before, and can be held to part of what you asked for.",
    ),
    "clinch": Rule(
        "clinching",
        "The clinching clock",
        "The price rises while too many are wanted. You pay for each unit the price at which the "
        "others stopped wanting it.",
    ),
    "vcg": Rule(
        "sealed VCG",
        "Sealed bids, paying what the others lose",
        "Everyone makes one secret bid, and things go where they are said to be worth most. You "
        "pay what the others lose by your taking part.",
    ),
    "uniform": Rule(
        "one price",
        "Sealed bids, at one price",
        "Everyone makes a secret offer for each unit, and the highest offers win. Every unit "
        "costs the highest offer that lost.",
    ),
    "pay-as-bid": Rule(
        "pay your bid",
        "Sealed bids, paying what you bid",
        "Everyone makes one secret bid, and things go where they are said to be worth most. You "
        "pay what you said.",
    ),
}


def rule(name: str) -> Rule:
    return RULES.get(name) or Rule(name, name, f"The rule is {name}: {mechanism(name).summary}.")


def rewards_truth(name: str) -> bool:
    """Whether a bidder pays what the others lose."""
    return mechanism(name).payments.itemised


def is_own(name: str) -> bool:
    """Whether a user wrote it, so that we know no theory of it."""
    return bool(mechanism(name).own)
