"""The time that each participant spends on each page."""

from dataclasses import dataclass
from typing import NamedTuple

from lab.results.rows import Fold, Row, Tables, time_of
from server.journal import Record
from server.session import entries
from server.session.change import Change
from server.session.matching_group import Participant
from server.session.state import Session


class Page(NamedTuple):
    page: str
    treatment: str | None = None
    period: int | None = None


def page_of(session: Session, person: Participant) -> Page | None:
    """It follows `views.screen`. None before they come, and on a last page, which has no end."""
    matching_group, auction = person.matching_group, person.auction
    has_gone = person.surplus or person.removed or person.withdrew
    if person.arrival is None or has_gone:
        return None
    if session.owes_consent(person):
        return Page("consent")
    if matching_group is None:
        return None if session.finished else Page("waiting room")
    if matching_group.page.kind == "briefing" or person.missed is not None:
        done = person.ready and person.missed is None
        return Page("waiting for others" if done else "instructions", matching_group.treatment.name)
    if auction is None:
        return Page("questionnaire") if session.owes_replies(person) else None
    name = "auction" if not auction.result else "waiting for others" if person.ready else "result"
    return Page(name, auction.treatment.name, auction.period)


@dataclass
class _Visit:
    page: Page
    row: Row
    began: float
    seen: float
    """When `present` and `away` were last brought up to date."""
    present: bool
    away: float = 0.0


class Pages(Fold):
    """Fills the table `pages`, with a row for each stay on a page."""

    def __init__(self, tables: Tables) -> None:
        super().__init__(tables)
        self._visits: dict[str, _Visit] = {}

    def note(self, session: Session, record: Record, change: Change) -> None:
        for person in _touched(session, record.entry, change):
            self._follow(person, page_of(session, person), record)

    def finish(self, session: Session) -> None:
        self.tables["pages"].sort(key=lambda row: row["participant"])

    def _follow(self, person: Participant, page: Page | None, record: Record) -> None:
        now = record.clock
        if visit := self._visits.get(person.name):
            visit.away += 0 if visit.present else now - visit.seen
            visit.seen, visit.present = now, person.present
            if visit.page == page:
                return
            visit.row["seconds"] = round(now - visit.began, 3)
            visit.row["seconds_away"] = round(visit.away, 3)
            del self._visits[person.name]
        if page:
            row = self.add("pages", page._asdict(), participant=person.name, time=time_of(record))
            self._visits[person.name] = _Visit(page, row, now, now, person.present)


def _touched(session: Session, entry: entries.Entry, change: Change) -> list[Participant]:
    """Whose page or presence may have changed. Asking everyone after every bid is too slow."""
    if isinstance(entry, entries.Opened | entries.HostActed):
        return list(session.people.values())
    named = session.people.get(getattr(entry, "participant", ""))
    return [*change.redraw, named] if named else change.redraw
