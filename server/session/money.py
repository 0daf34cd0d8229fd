"""What each participant takes home, in exact decimals."""

from decimal import Decimal
from typing import Literal, NamedTuple

from server.session.cohort import Participant
from server.session.state import Session


class Payment(NamedTuple):
    participant: str
    status: Literal["played", "surplus", "left"]
    periods: tuple[int, ...]
    points: int
    """The endowment plus the payoffs in `periods`."""
    total: Decimal


def payment(session: Session, person: Participant) -> Payment:
    money = session.plan.money
    assert money, "only an experiment pays"
    if person.cohort is None or session.schedule is None:
        if person.surplus:
            return Payment(person.name, "surplus", (), 0, money.show_up_fee)
        return Payment(person.name, "left", (), 0, Decimal(0))
    counted = [n for n in session.schedule.lottery[person.name] if n in person.payoffs]
    periods = tuple(sorted(counted[:1] if money.pay == "random" else counted))
    points = money.endowment + sum(person.payoffs[period] for period in periods)
    return Payment(person.name, "played", periods, points, money.total(points))


def payments(session: Session) -> list[Payment]:
    """For everyone who came."""
    came = [person for person in session.people.values() if person.arrival is not None]
    return [payment(session, person) for person in came]


def amount(total: Decimal) -> str:
    """At least two decimal places, and never an exponent."""
    whole, _, fraction = f"{total:f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(2, '0')}"
