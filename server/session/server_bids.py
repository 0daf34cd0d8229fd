"""The bids that the server makes itself: its bots', and those for people who run out of time."""

from collections.abc import Iterator
from dataclasses import replace

from doubletrack.auction.machine import Answer
from doubletrack.bots.catalogue import load_strategy
from doubletrack.simulate import seat_in
from doubletrack.strategy import Bot, answer_by
from doubletrack.valuations import Valuation, ValuationSpec, valuation
from doubletrack.wire.bids import answer_fields
from doubletrack.wire.messages import Source
from server.session.entries import SERVER, BidPlaced
from server.session.live_auction import LiveAuction
from server.session.state import Session


def new_bot(auction: LiveAuction, seat: str) -> Bot:
    """The market's own bot for the seat, or a sincere stand-in for a person.

    Where the person kept their values to themselves, the stand-in wants nothing.
    """
    market = auction.market
    strategy = load_strategy(market.strategies.get(seat, "sincere"))
    values = market.values.get(seat) or _worthless(auction)
    seated = replace(
        seat_in(market, seat, auction.machine.terms, values),
        labelled=auction.treatment.labelled,
        period=auction.period,
        role=auction.roles.get(seat),
    )
    return Bot(strategy, seated)


def _worthless(auction: LiveAuction) -> Valuation:
    return valuation(ValuationSpec(), auction.market.items)


def bot_bids(auction: LiveAuction, bot: Bot, seconds: float | None = None) -> Iterator[BidPlaced]:
    """The bot's bid, and what it falls back on if the audit refuses that.

    It is asked as a person in its seat would be, under the seat's own names for the markets.
    """
    seat, round = bot.seat.name, auction.snapshot.round
    sight, names = auction.sight(seat, seconds), auction.aliases[seat]

    def acceptable() -> Answer:
        return {names[m]: bid for m, bid in auction.machine.acceptable_bids(seat).items()}

    for answer in bot.attempts(round, sight.questions, sight, acceptable):
        if not isinstance(answer, Valuation):
            answer = {market: answer[name] for market, name in names.items() if name in answer}
        yield _entry(auction, round, seat, answer, "bot")


def timeout_bid(session: Session, auction: LiveAuction, seat: str) -> BidPlaced:
    rule, at, market = session.plan.timing.on_timeout, auction.snapshot, auction.market
    questions = at.questions[seat]
    answer: Answer
    if seat in auction.drafts:
        answer = auction.drafts[seat]
    elif rule == "sincere":
        answer = answer_by(market.values[seat], questions)
    elif not questions:
        answer = _worthless(auction)
    elif rule == "repeat" and auction.history:
        answer = {name: auction.history[-1].round.markets[name].bids[seat] for name in questions}
    else:
        answer = dict.fromkeys(questions, (market.items.nothing,))
    return _entry(auction, at.round, seat, answer, "timeout")


def _entry(
    auction: LiveAuction, round: int, seat: str, answer: Answer, source: Source
) -> BidPlaced:
    fields = answer_fields(answer, auction.market.items)
    place = {"period": auction.period, "group": auction.group, "round": round, "seat": seat}
    return BidPlaced(source=source, client=SERVER, **place | fields)
