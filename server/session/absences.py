"""Who is missing from an auction. In an experiment, a group is told only where a bot bids."""

from typing import NamedTuple

from server.session.live_auction import LiveAuction
from server.session.state import Session

AWAY_SECONDS = 3
"""Long enough to reconnect, so that a hiccup does not let a rival hand one's seat to a bot."""


class Absences(NamedTuple):
    left: tuple[str, ...] = ()
    not_joined: tuple[str, ...] = ()
    stood_in: tuple[str, ...] = ()


def absences(session: Session, auction: LiveAuction, now: float) -> Absences:
    if auction.result:
        return Absences()
    left, not_joined, stood_in = [], [], []
    for seat, name in auction.people.items():
        person = session.people[name]
        if person.stand_in:
            stood_in.append(seat)
        elif person.arrival is None:
            not_joined.append(seat)
        elif not person.present and now - person.absent_since >= AWAY_SECONDS:
            left.append(seat)
    if session.plan.is_experiment:
        return Absences(stood_in=tuple(sorted([*stood_in, *auction.filled])))
    return Absences(tuple(left), tuple(not_joined), tuple(stood_in))
