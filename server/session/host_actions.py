"""What each of the host's actions does to a session."""

from doubletrack.errors import Refused
from doubletrack.wire.requests import Control
from server.session.change import Change
from server.session.core import VOIDED, SessionCore
from server.session.live_auction import LiveAuction
from server.session.matching_group import MatchingGroup
from server.session.room import Room, the_room


def act(session: SessionCore, room: Room | None, control: Control, now: float) -> Change:
    chosen = [
        auction
        for auction in session.auctions.values()
        if control.group in (None, auction.group) and control.period in (None, auction.period)
    ]
    if control.participant is not None and control.participant not in session.people:
        raise Refused("malformed", f"there is no participant {control.participant!r:.70}")
    match control.action:
        case "pause" | "resume":
            if session.paused == (control.action == "pause"):
                raise Refused("not_now", f"play is {'already' if session.paused else 'not'} paused")
            session.paused = not session.paused
        case "extend":
            _extend(session, chosen, control)
        case "message":
            if not control.text.strip():
                raise Refused("malformed", "the message is empty")
        case "hand-to-bot" | "hand-back":
            return _hand_over(session, control, now)
        case "void":
            return _void(session, chosen, control, now)
        case "end":
            return _end(session, now)
        case "remove":
            return the_room(room).remove(control.participant)
        case "close-door" | "open-door":
            the_room(room).open = control.action == "open-door"
        case "start":
            pass  # Recorded beside the `Started` entry, which does the work.
    return Change.of(session.matching_groups)


def _extend(session: SessionCore, auctions: list[LiveAuction], control: Control) -> None:
    running = [auction for auction in auctions if not auction.result]
    owners = {session.owners[auction] for auction in auctions}
    reading = session.matching_groups if control.group is None else owners
    timed: list[LiveAuction | MatchingGroup] = [*running, *reading]
    if all(each.deadline is None for each in timed):
        raise Refused("not_now", "there is no deadline to extend")
    for each in timed:
        if each.deadline is not None:
            each.deadline += control.seconds


def _hand_over(session: SessionCore, control: Control, now: float) -> Change:
    person = session.people.get(control.participant or "")
    if person is None or person.matching_group is None or person.removed or person.withdrew:
        raise Refused("not_now", "choose a participant who has a seat")
    if person.auction and person.seat not in person.auction.market.values:
        raise Refused("not_now", "that seat keeps its values to itself, so no bot can play it")
    if person.matching_group.cut_off:
        person.matching_group.release(now)
    person.stand_in = "host" if control.action == "hand-to-bot" else None
    person.timeouts, person.absent_since, person.missed = 0, now, None
    return Change.around(person)


def _void(
    session: SessionCore, auctions: list[LiveAuction], control: Control, now: float
) -> Change:
    """Stop the chosen auctions. A named period may also be past, or yet to come for some."""
    auctions = [auction for auction in auctions if not auction.stopped]
    past = [
        (period, group)
        for period, group in session.finished_groups.keys() - session.auctions.keys()
        if period == control.period and control.group in (None, group)
    ]
    for_everyone = control.period if control.group is None else None
    if for_everyone and for_everyone in _periods(session) - session.voided:
        session.voided.add(for_everyone)
    elif not auctions and not past:
        raise Refused("not_now", "there is no such auction to void")
    change = session.stop_auctions(auctions, VOIDED, now)
    for period, group in past:
        for name in session.finished_groups.pop((period, group)):
            session.people[name].payoffs.pop(period, None)
            change.redraw.append(session.people[name])
    return change


def _periods(session: SessionCore) -> set[int]:
    planned = session.schedule.matching_groups if session.schedule else ()
    return {period.number for each in planned for period in each.periods}


def _end(session: SessionCore, now: float) -> Change:
    if session.finished:
        raise Refused("not_now", "the session is over")
    if session.seating:
        # In an online study, the groups that are playing go on, until it is ended a second time.
        session.seating_closed = True
        if session.cancelled:
            session.paused = False
        return session.send_away(list(session.people.values()))
    going = [each for each in session.matching_groups if each.page.kind != "closing"]
    if not going:
        # Ending a second time closes the questionnaire.
        late = [person for person in session.people.values() if session.owes_replies(person)]
        for person in late:
            person.replied = True
        return Change(redraw=late)
    running = [auction for auction in session.auctions.values() if not auction.result]
    session.stop_auctions(running, "the host ended the session", now)
    for matching_group in going:
        matching_group.skip_to_closing(now)
    session.paused = False
    change = session.pages_turned(going, now)
    change.ended = running
    return change
