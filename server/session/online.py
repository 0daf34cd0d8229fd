"""An online study: people come by one link, and wait until there are enough for a group."""

import re

from doubletrack.errors import Refused
from doubletrack.language import _
from server.design.plan import OnlinePlan
from server.design.schedule import participant_name
from server.session import entries
from server.session.change import Change
from server.session.core import SessionCore
from server.session.matching_group import Participant


class Online:
    """An online study's waiting room, which admits each recruiter's ID once and times each wait.

    The auctioneer asks it for the `next_group` and for who has `waited_out`, and makes the entries.
    """

    def __init__(self, session: SessionCore, plan: OnlinePlan) -> None:
        self.plan = plan
        self._session = session
        self._by_id: dict[str, Participant] = {}

    @property
    def needed(self) -> int:
        """For the next matching group."""
        return self.plan.sizes[len(self._session.matching_groups)] if self._session.seating else 0

    def admitted(self, recruiter_id: str) -> Participant | None:
        return self._by_id.get(recruiter_id.casefold())

    def next_name(self) -> str:
        return participant_name(len(self._session.people) + 1, self.plan.most_admitted)

    def join(self, entry: entries.Joined) -> Change:
        session, given = self._session, entry.recruiter_id or ""
        # It goes into the bonus file as it is, so it can hold no comma and start no formula.
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", given):
            lacking = _("this link lacks your ID; open the study again from the recruiting site")
            raise Refused("bad_name", lacking)
        if self.admitted(given):
            again = _("this ID has already been admitted; go on in the browser in which you began")
            raise Refused("name_taken", again)
        if not session.seating or len(session.people) >= self.plan.most_admitted:
            raise Refused(
                "closed", _("this study is full; please return it on the recruiting site")
            )
        person = Participant(entry.participant, recruiter_id=given)
        session.people[person.name] = self._by_id[given.casefold()] = person
        session.codes[person.name] = entry.code
        return Change()

    def time_waits(self, now: float) -> None:
        """Only the time counts for which someone is there and could be seated."""
        for person in self._session.people.values():
            was_waiting = person.waiting_since is not None
            if was_waiting != self._session.is_waiting(person):
                person.waited = self.waited(person, now)
                person.waiting_since = None if was_waiting else now

    @staticmethod
    def waited(person: Participant, now: float) -> float:
        return person.waited + (0 if person.waiting_since is None else now - person.waiting_since)

    def time_left(self, person: Participant, now: float) -> float:
        return self.plan.terms.wait_seconds - self.waited(person, now)

    def next_group(self) -> list[str]:
        """Empty until there are enough."""
        waiting = [person.name for person in self._session.waiting()]
        return waiting[: self.needed] if len(waiting) >= self.needed else []

    def waited_out(self, now: float) -> list[Participant]:
        return [each for each in self._session.waiting() if self.time_left(each, now) <= 0]
