"""What a person is told of the guard: before it acts, while it does, and afterwards."""

from textwrap import shorten

from bidder_client.desk.desk import Desk
from bidder_client.desk.names import describe_bid, market_and_rounds
from doubletrack.auction.clock_state import MAIN, absent_from
from doubletrack.auction.explained import market_tag
from doubletrack.auction.remedies import Action, Cause
from doubletrack.language import N_, _, ngettext, pgettext
from doubletrack.phrasing import alternatives, isolated, sentences
from doubletrack.wire.messages import Ended

_TROUBLE: dict[Cause, str] = {
    # Translators: in these four, {market} is one of the texts with the context "in a market".
    "cycle": N_("In {market}, your bids have sent prices round in circles."),
    "frozen": N_(
        "In {market}, prices are stuck, as your bid skips bundles between those it holds."
    ),
    "too_dear": N_("In {market}, you bid for an item that is dearer than any value."),
    "round_cap": N_("In {market}, time is up, and your bids contradict each other."),
}
_NEXT: dict[Cause, str] = {
    "cycle": N_(
        "If it happens again, your bid will be widened to all that you bid on the way round."
    ),
    "frozen": N_('If it goes on, "nothing" will be added to your bid.'),
}
_ALSO: dict[Action, str] = {
    # Translators: these four say what the guard has done to you, or your bid, in another market.
    "out": N_("Also out ({market})."),
    "widened": N_("Also widened ({market})."),
    "warned": N_("Also warned ({market})."),
    "struck": N_("Also struck ({market})."),
}
_DONE = {
    # Translators: {struck}, {widened} and {out} say where and when, as in "main market, round 3".
    "struck": N_("The guard struck items dearer than any value from your bid ({struck})."),
    "widened": N_("The guard widened your bid ({widened})."),
    "out": N_("The guard put you out ({out})."),
    "struck widened": N_(
        "The guard struck items dearer than any value from your bid ({struck}), and widened your "
        "bid ({widened})."
    ),
    "struck out": N_(
        "The guard struck items dearer than any value from your bid ({struck}), and put you out "
        "({out})."
    ),
    "widened out": N_("The guard widened your bid ({widened}), and put you out ({out})."),
    "struck widened out": N_(
        "The guard struck items dearer than any value from your bid ({struck}), and widened your "
        "bid ({widened}), and put you out ({out})."
    ),
}
_MOST_CHARACTERS = 50


def alert(desk: Desk, advice: str) -> str:
    """The remedies of the last round, or else how the bid on show is widened at these prices."""
    if not desk.remedies:
        return _widening(desk, desk.market)
    first, *others = desk.remedies
    trouble = _(_TROUBLE[first.cause]).format(market=_place(first.market))
    threat = _NEXT.get(first.cause, "")
    risk = _("You risk being put out of this market.")
    told = {
        "warned": [_("Warning!"), trouble, advice, _(threat)],
        "widened": [trouble, _widening(desk, first.market), advice, risk],
        "struck": [trouble, _("Such bundles do not count.")],
        "out": [trouble, _("You are out of that market.")],
    }[first.action]
    also = (_(_ALSO[each.action]).format(market=market_tag(each.market)) for each in others)
    return sentences(*told, *also)


def _place(market: str) -> str:
    if market == MAIN:
        # Translators: these three only ever fill "In {market}, …", so give them the case it needs.
        return pgettext("in a market", "the main market")
    if rival := absent_from(market):
        return pgettext("in a market", "the market without {name}").format(name=isolated(rival))
    return pgettext("in a market", "market {number}").format(number=market.split()[-1])


def _widening(desk: Desk, market: str | None) -> str:
    added = (desk.ask.widened or {}).get(market or "") if desk.ask else None
    if not added or not market:
        return ""
    bids = (describe_bid(each.bid(desk.items), desk.items, desk.prices[market]) for each in added)
    held = shorten(alternatives(bids), _MOST_CHARACTERS, placeholder=" …")
    told = _("The guard has widened your bid: at these prices you may also get {bundles}.")
    return told.format(bundles=held)


def afterwards(ended: Ended) -> str:
    """Warnings changed nothing, so only what touched a bid is told."""
    done = {action: at for action in ("struck", "widened", "out") if (at := _where(ended, action))}
    if not done:
        return ""
    won = (
        _("It was the guard that added your bundle.")
        if any(ended.bundle)
        else _('It was the guard that added "nothing", which is what you got.')
    )
    told = _DONE[" ".join(done)]
    return sentences(_(told).format(**done), won * ended.won_by_widening)


def _where(ended: Ended, action: str) -> str:
    """The main market first."""
    markets: dict[str, list[int]] = {}
    for each in sorted(ended.remedies, key=lambda each: each.market != MAIN):
        if each.action == action:
            markets.setdefault(each.market, []).append(each.round)
    if not markets:
        return ""
    first, more = market_and_rounds(*next(iter(markets.items()))), len(markets) - 1
    # Translators: {place} is as in "main market, round 3", and {n} counts further markets.
    told = ngettext("{place}, and in {n} more", "{place}, and in {n} more", more)
    return told.format(place=first, n=more) if more else first
