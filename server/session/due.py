"""What falls due next, and when: a bot's bid, a timeout, a round's close or a page's turn."""

from typing import Literal, NamedTuple

from server.session.entries import Advanced, Entry, HandedOver, HoldEnded
from server.session.live_auction import LiveAuction
from server.session.matching_group import MatchingGroup
from server.session.state import Session


class Due(NamedTuple):
    at: float
    kind: Literal["bot", "timeout", "close"]
    seat: str = ""


def next_for_auction(session: Session, auction: LiveAuction) -> Due | None:
    if auction.result or session.paused or session.owners[auction].cut_off:
        return None
    for seat in auction.waiting:
        if seat not in auction.people or session.people[auction.people[seat]].stand_in:
            return Due(auction.opened, "bot", seat)
    if not auction.waiting:
        return Due(auction.opened + session.pace, "close")
    return (
        None if auction.deadline is None else Due(auction.deadline, "timeout", auction.waiting[0])
    )


def next_for_matching_group(
    session: Session, matching_group: MatchingGroup
) -> tuple[float, Entry] | None:
    if session.paused:
        return None
    timing, closing = session.plan.timing, matching_group.page.kind == "closing"
    if matching_group.cut_off and not closing:
        if (online := session.plan.online) is None:
            return None
        since = max(member.absent_since for member in matching_group.members)
        return since + online.terms.wait_seconds, HoldEnded(matching_group=matching_group.number)
    coming: list[tuple[float, Entry]] = []
    # In a room, what follows a result is a new game.
    turns = not session.room or matching_group.page.kind == "briefing" or session.room.in_last_game
    if (
        turns
        and matching_group.reading
        and (when := matching_group.deadline if matching_group.awaited() else 0) is not None
    ):
        missed = matching_group.missing_instructions()
        coming.append(
            (
                when,
                Advanced(
                    matching_group=matching_group.number, step=matching_group.step, missed=missed
                ),
            )
        )
    for person in matching_group.members:
        if person.excused or (closing and not session.owes_replies(person)):
            continue
        if timing.grace_seconds and not person.present:
            away = HandedOver(participant=person.name, reason="absent")
            coming.append((person.absent_since + timing.grace_seconds, away))
        playable = person.auction is not None and person.seat in person.auction.market.values
        if person.timeouts >= timing.timeouts_before_bot and playable:
            coming.append((0, HandedOver(participant=person.name, reason="idle")))
    return min(coming, key=lambda each: each[0], default=None)
