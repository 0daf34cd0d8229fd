"""The experiment file, key by key. docs/experiments.md explains each."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from doubletrack.errors import InputError, located
from doubletrack.schema import Line, Model, Name, Prose, Whole, distinct
from doubletrack.units import Step, Unit
from server.design.money import Exact, Money
from server.design.questions import PRICE_LIST, PriceList, SurveyQuestion
from server.design.spec import LabTiming, Seconds, Treatment
from server.design.values import MAX_GROUP, VALUE_AMOUNTS, Role, Values, check_wants

MAX_PARTICIPANTS = 2_000
MAX_SEATS_IN_ALL = 200_000
AMOUNTS = {
    "values": VALUE_AMOUNTS,
    "roles": VALUE_AMOUNTS,
    "money": {"endowment": True},
    "treatments": {"penalty": True, "values": VALUE_AMOUNTS, "roles": VALUE_AMOUNTS},
}
"""A file writes these as participants see them. Here they are counted in units."""
_READ_BY_PARTICIPANTS = {
    *("title", "instructions", "text", "names", "wants", "role"),
    *("question", "choices", "answer", "hint", "ends"),
}
_FOR_THE_SESSION = {"table", "max_price", "same_across_treatments"}

GroupSize = Annotated[Whole, Field(ge=1, le=MAX_GROUP)]
PracticePeriods = Annotated[Whole, Field(ge=0, le=1_000)]
PaidPeriods = Annotated[Whole, Field(ge=1, le=1_000)]


def _web_address(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s/]\S*", text):
        raise ValueError(f"{text!r:.80} should be a whole address, beginning with https://")
    return text


WebAddress = Annotated[Line, AfterValidator(_web_address)]


class TreatmentEntry(Treatment):
    """A treatment, and the keys of the session that it may have otherwise."""

    arm: Name | None = None
    """Between subjects, the treatments of one arm are played in turn by the same people."""
    group_size: GroupSize | None = None
    practice_periods: PracticePeriods | None = None
    paid_periods: PaidPeriods | None = None
    values: dict[str, Any] | None = None
    roles: tuple[Role, ...] | None = None

    def treatment(self) -> Treatment:
        return Treatment(**{key: getattr(self, key) for key in Treatment.model_fields})


class Consent(Model):
    contact: Line = ""
    text: Prose | None = None


class Online(Model):
    completion_url: WebAddress
    early_exit_url: WebAddress | None = None
    id_parameter: Annotated[str, Field(pattern=r"^[\w-]{1,40}$")] = "PROLIFIC_PID"
    wait_seconds: Seconds = 600.0
    wait_pay: Exact = Decimal(0)
    """For each whole minute."""
    most_admitted: Annotated[Whole, Field(ge=1, le=2 * MAX_PARTICIPANTS)] | None = None

    def pay_for(self, seconds: float) -> Decimal:
        return self.wait_pay * int(min(seconds, self.wait_seconds) // 60)


class Seat(NamedTuple):
    role: str | None
    bot: str | None
    values: Values


class Part(NamedTuple):
    """A treatment with all that it takes from the session."""

    treatment: TreatmentEntry
    practice_periods: int
    paid_periods: int
    values: Values
    seats: tuple[Seat, ...]

    @property
    def periods(self) -> int:
        return self.practice_periods + self.paid_periods

    @property
    def people(self) -> list[str | None]:
        """The role of each seat that is meant for a person."""
        return [seat.role for seat in self.seats if seat.bot is None]


class Experiment(Model):
    """The keys of the file, checked. `parts` gives each treatment with what it inherits."""

    name: Name
    seed: Whole | None = None
    participants: Annotated[Whole, Field(ge=1, le=MAX_PARTICIPANTS)]
    spare_codes: Annotated[Whole, Field(ge=0, le=MAX_PARTICIPANTS)] = 4
    group_size: GroupSize = 4
    design: Literal["within", "between"] = "within"
    rotate_order: bool = False
    matching: Literal["partner", "stranger", "perfect-stranger"] = "partner"
    matching_group_size: Annotated[Whole, Field(ge=1)] | None = None
    short_group: Literal["bot", "smaller"] = "bot"
    practice_periods: PracticePeriods = 0
    paid_periods: PaidPeriods = 1
    projector: bool = False
    values: Values = Values()
    timing: LabTiming = LabTiming()
    money: Money = Money()
    treatments: Annotated[tuple[TreatmentEntry, ...], Field(min_length=1, max_length=20)]
    questionnaire: Annotated[tuple[SurveyQuestion, ...], Field(max_length=100)] = ()
    title: Name | None = None
    unit: Step | None = None
    roles: tuple[Role, ...] = ()
    rotate_roles: bool = False
    history: bool = False
    booths: tuple[Name, ...] = ()
    language: Annotated[Line, Field(max_length=20)] = "en"
    translations: Line | None = None
    instructions: Prose | None = None
    consent: Consent | None = None
    price_list: PriceList | None = None
    online: Online | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        distinct("treatments", [treatment.name for treatment in self.treatments])
        keys = [question.key for question in self.questionnaire]
        distinct("questions", keys + [PRICE_LIST] * bool(self.price_list))
        distinct("booths", list(self.booths))
        if 0 < len(self.booths) < self.participants:
            raise ValueError(f"{len(self.booths)} booths are too few for the participants")
        if self.design == "within" and any(each.arm for each in self.treatments):
            raise ValueError("""'arm' needs design = "between\"""")
        seats = max(sum(p.periods * len(p.seats) for p in self.parts_of(a)) for a in self.arms)
        if self.participants * seats > MAX_SEATS_IN_ALL:
            raise ValueError(f"participants × periods × group_size is over {MAX_SEATS_IN_ALL:,}")
        for part in self.parts:
            for seat in part.seats:
                seat.values.check_size(self.participants * seats)
        return self

    @model_validator(mode="after")
    def _fit_to_go_online(self) -> Self:
        if self.online is None:
            return self
        if self.booths or self.projector:
            raise ValueError("an online study has no booths and no projector")
        limits = ("reading_seconds", "round_seconds", "result_seconds", "grace_seconds")
        if missing := [key for key in limits if getattr(self.timing, key) is None]:
            raise ValueError(f"online, nobody may hold a group up; set {missing[0]!r} in [timing]")
        if self.most_admitted < self.participants:
            raise ValueError("'most_admitted' is below the number of participants")
        if (self.money.round_to * 100) % 1 or (self.money.show_up_fee * 100) % 1:
            raise ValueError("a bonus is paid in hundredths, so 'round_to' and the fee must be too")
        return self

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """One for each treatment."""
        return tuple(map(self._part, self.treatments))

    def parts_of(self, treatments: list[int]) -> list[Part]:
        return [self.parts[number] for number in treatments]

    def _part(self, own: TreatmentEntry) -> Part:
        def setting(key: str) -> Any:
            return getattr(self if getattr(own, key) is None else own, key)

        with located(f"treatment {own.name!r}"):
            if own.values and (self.values.table or own.values.keys() & _FOR_THE_SESSION):
                raise InputError("its 'values' can only vary a distribution, with no table")
            with located("values"):
                values = self.values.changed(own.values or {})
                check_wants(values, values)
            if roles := setting("roles"):
                seats = self._seats_by_role(own, roles, values)
            else:
                people = max(0, setting("group_size") - len(own.bots))
                seats = [Seat(None, bot, values) for bot in (*[None] * people, *own.bots)]
        if all(seat.bot for seat in seats):
            raise InputError(f"treatment {own.name!r} leaves no seat for a person")
        return Part(own, setting("practice_periods"), setting("paid_periods"), values, tuple(seats))

    def _seats_by_role(
        self, own: TreatmentEntry, roles: tuple[Role, ...], values: Values
    ) -> list[Seat]:
        distinct("roles", [role.name for role in roles])
        if own.bots:
            raise InputError("with roles, give 'bot' to a role in place of 'bots'")
        seats = []
        for role in roles:
            with located(f"role {role.name!r}"):
                seats += [Seat(role.name, role.bot, role.values(values))] * role.count
        inherited = own.roles is None and "group_size" in self.model_fields_set
        size = own.group_size or (self.group_size if inherited else min(len(seats), MAX_GROUP))
        if len(seats) != size:
            raise InputError(f"the roles have {len(seats)} seats, and a group has {size}")
        return seats

    @property
    def arms(self) -> list[list[int]]:
        """For each arm, the treatments that its people play."""
        arms: dict[object, list[int]] = {}
        for number, each in enumerate(self.treatments):
            arm = (each.arm or number) if self.design == "between" else None
            arms.setdefault(arm, []).append(number)
        return list(arms.values())

    @property
    def periods(self) -> int:
        """The most that one person plays."""
        return max(sum(part.periods for part in self.parts_of(arm)) for arm in self.arms)

    @property
    def amounts(self) -> Unit:
        """Amounts are shown as money where they are money, and are otherwise points."""
        is_money = self.unit is not None and self.money.exchange_rate == 1
        return Unit(self.unit or 1, self.money.currency * is_money)

    @property
    def most_admitted(self) -> int:
        """How many can come, and so be paid."""
        if self.online:
            return self.online.most_admitted or 2 * self.participants
        return len(self.booths) or self.participants + self.spare_codes


def reworded(data: Any, change: Callable[[str, str], str], key: str = "") -> Any:
    """A file's data, with `change(text, key)` for each text that participants read."""
    if isinstance(data, dict):
        return {
            inner: reworded(value, change, "role" if (key, inner) == ("roles", "name") else inner)
            for inner, value in data.items()
        }
    if isinstance(data, list | tuple):
        return [reworded(each, change, key) for each in data]
    return change(data, key) if isinstance(data, str) and key in _READ_BY_PARTICIPANTS else data
