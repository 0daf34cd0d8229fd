"""What the auctioneer must do unprompted, and when: bots' bids, timeouts, and moving on."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from doubletrack.auction.disclosure import rivals_bids
from doubletrack.auction.machine import Answer
from doubletrack.bots.catalogue import load_strategy
from doubletrack.simulate import seat_in
from doubletrack.strategy import Bot, answer_by
from doubletrack.valuations import Valuation, ValuationSpec, valuation
from doubletrack.wire.bids import answer_fields
from doubletrack.wire.messages import Source
from server.session.cohort import Cohort
from server.session.entries import SERVER, Advanced, BidPlaced, Entry, HandedOver, HoldEnded
from server.session.state import Session
from server.session.table import Table


class Duty(NamedTuple):
    due: float
    kind: Literal["bot", "timeout", "close"]
    seat: str = ""


def next_duty(session: Session, table: Table) -> Duty | None:
    if table.result or session.paused or session.owners[table].cut_off:
        return None
    for seat in table.waiting:
        if seat not in table.people or session.people[table.people[seat]].stand_in:
            return Duty(table.opened, "bot", seat)
    if not table.waiting:
        return Duty(table.opened + session.pace, "close")
    return None if table.deadline is None else Duty(table.deadline, "timeout", table.waiting[0])


def next_for_cohort(session: Session, cohort: Cohort) -> tuple[float, Entry] | None:
    if session.paused:
        return None
    timing, closing = session.plan.timing, cohort.page.kind == "closing"
    if cohort.cut_off and not closing:
        if (online := session.plan.online) is None:
            return None
        since = max(member.absent_since for member in cohort.members)
        return since + online.terms.wait_seconds, HoldEnded(cohort=cohort.number)
    due: list[tuple[float, Entry]] = []
    # In a room, what follows a result is a new game.
    turns = not session.room or cohort.page.kind == "briefing" or session.room.in_last_game
    if (
        turns
        and cohort.reading
        and (when := cohort.deadline if cohort.awaited() else 0) is not None
    ):
        missed = cohort.missing_instructions()
        due.append((when, Advanced(cohort=cohort.number, step=cohort.step, missed=missed)))
    for person in cohort.members:
        if person.excused or (closing and not session.owes_replies(person)):
            continue
        if timing.grace_seconds and not person.present:
            away = HandedOver(participant=person.name, reason="absent")
            due.append((person.absent_since + timing.grace_seconds, away))
        playable = person.table is not None and person.seat in person.table.market.values
        if person.timeouts >= timing.timeouts_before_bot and playable:
            due.append((0, HandedOver(participant=person.name, reason="idle")))
    return min(due, key=lambda duty: duty[0], default=None)


def new_bot(table: Table, seat: str) -> Bot:
    """The market's own bot for the seat, or a sincere stand-in for a person.

    Where the person kept their values to themselves, the stand-in wants nothing.
    """
    market = table.market
    strategy = load_strategy(market.strategies.get(seat, "sincere"))
    values = market.values.get(seat) or _worthless(table)
    return Bot(strategy, seat_in(market, seat, table.auction.terms, values))


def _worthless(table: Table) -> Valuation:
    return valuation(ValuationSpec(), table.market.items)


def bot_bids(table: Table, bot: Bot) -> Iterator[BidPlaced]:
    """The bot's bid, and what it falls back on if the audit refuses that."""
    seat, at = bot.seat.name, table.position
    last = table.history[-1].round if table.history and not bot.consistent else None
    seen = rivals_bids(last, seat, table.treatment.reveal)
    for answer in bot.attempts(
        at.round, at.questions[seat], seen, lambda: table.auction.acceptable_bids(seat)
    ):
        yield _entry(table, at.round, seat, answer, "bot")


def timeout_bid(session: Session, table: Table, seat: str) -> BidPlaced:
    rule, at, market = session.plan.timing.on_timeout, table.position, table.market
    questions = at.questions[seat]
    answer: Answer
    if seat in table.drafts:
        answer = table.drafts[seat]
    elif rule == "sincere":
        answer = answer_by(market.values[seat], questions)
    elif not questions:
        answer = _worthless(table)
    elif rule == "repeat" and table.history:
        answer = {name: table.history[-1].round.markets[name].bids[seat] for name in questions}
    else:
        answer = dict.fromkeys(questions, (market.items.nothing,))
    return _entry(table, at.round, seat, answer, "timeout")


def _entry(table: Table, round: int, seat: str, answer: Answer, source: Source) -> BidPlaced:
    fields = answer_fields(answer, table.market.items)
    place = {"period": table.period, "group": table.group, "round": round, "seat": seat}
    return BidPlaced(source=source, client=SERVER, **place | fields)
