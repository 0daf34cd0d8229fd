"""What an entry touched: whom to tell, and whose timers to set again."""

from dataclasses import dataclass, field

from server.session.cohort import Cohort, Participant
from server.session.table import Table


@dataclass
class Change:
    tables: list[Table] = field(default_factory=list)
    cohorts: list[Cohort] = field(default_factory=list)
    redraw: list[Participant] = field(default_factory=list)
    """Those whose whole screen is now out of date."""
    ended: list[Table] = field(default_factory=list)

    @classmethod
    def of(cls, cohorts: list[Cohort]) -> "Change":
        return cls([table for cohort in cohorts for table in cohort.tables], list(cohorts))

    @classmethod
    def around(cls, person: Participant) -> "Change":
        return cls.of([person.cohort] if person.cohort else [])
