"""The rules for people, where instructions and the help page must say the same."""

import re

from doubletrack.auction.clock_state import MAIN, absent_from
from doubletrack.auction.parts import Parts
from doubletrack.auction.payments import AsBid
from doubletrack.language import _, pgettext
from doubletrack.phrasing import sentences
from doubletrack.units import Unit


def binding_clock(unit: Unit = Unit()) -> str:
    # Translators: Markdown. {step} is an amount, such as 1 or $0.25.
    rising = _(
        "Each round shows a price for every item, and your bid is **one** bundle that you would "
        "buy at those prices. An item's price rises by {step} while more of it is asked for than "
        "exists. When none is, the auction ends."
    )
    binding = _(
        "You may never ask for more units than in the round before, and asking for nothing is "
        "final. Once an item's price has risen, you can give it up only while too many still want "
        "it. If too many leave at once, some are held to it at that price. So you can be left with "
        "part of what you wanted."
    )
    return f"{rising.format(step=unit.show(1))}\n\n{binding}"


def clinching() -> str:
    return _(
        "As soon as the others together ask for fewer units than exist, a unit is sure to be "
        "yours: you **clinch** it. For each unit you pay the price at which you clinched it, "
        "however far the price rises afterwards."
    )


def sealed_bidding(mechanism: Parts) -> str:
    sheet = _(
        "You fill in one sheet that says how much the items are worth to you. It may differ from "
        "your true values."
    )
    return sentences(sheet, sealed_winners(mechanism))


def sealed_winners(mechanism: Parts) -> str:
    if mechanism.one_item:
        return _("The units go to the highest offers on everyone's sheets.")
    return _("The items go where the values on everyone's sheets add up to the most.")


def own_rule() -> str:
    return _(
        "This auction follows the host's own rule, which may differ from what is said here. Ask "
        "the host how."
    )


def own_payment() -> str:
    return _("The host's own rule sets what you pay.")


def sealed_payment(mechanism: Parts) -> str:
    if mechanism.own_payments:
        return own_payment()
    if mechanism.payments.itemised:
        return _(
            "You pay what your taking part costs the others: the most that their sheets could have "
            "added up to without you, less what their sheets say their winnings are worth."
        )
    if isinstance(mechanism.payments, AsBid):
        return _("You pay what your own sheet says that your winnings are worth.")
    return _("Every unit costs the same: the highest offer that did not win, even if it is yours.")


def one_plain_bid(mechanism: Parts) -> str:
    """All the rules of sealed bids, where one unit is sold and the seller has no use for it."""
    if mechanism.own_payments:
        return sentences(_("The highest bid wins."), own_payment())
    if isinstance(mechanism.payments, AsBid):
        return _("The highest bid wins. If that is yours, you pay what you bid.")
    return _("The highest bid wins. If that is yours, you pay the second-highest bid.")


def market_tag(market: str) -> str:
    """A market's name on the wire, in the reader's language."""
    if market == MAIN:
        # Translators: short for "main market". It stands alone in brackets.
        return pgettext("market", "main")
    if rival := absent_from(market):
        # Translators: short for "the what-if market without the bidder {name}".
        return pgettext("market", "without {name}").format(name=rival)
    if numbered := re.fullmatch(r"market (\d+)", market):
        return _("market {number}").format(number=numbered[1])
    return market
