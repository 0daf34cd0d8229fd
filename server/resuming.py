"""Goes on from a journal: by itself, or after checking that a given design is the same."""

import logging
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from doubletrack.auction.mechanisms import with_code
from doubletrack.errors import InputError
from server.design.loading import FIRST_RELEASE, load_design
from server.design.plan import Plan, Schedule
from server.design.room import room_setup
from server.design.schedule import Design
from server.design.setup import ADJUSTABLE, Setup, for_experiment
from server.journal import JournalError, lacks_log, missing_log, records, replay
from server.session.entries import Created, Opened
from server.session.state import Session

_MOST_DIFFERENCES = 6


class Recovered(NamedTuple):
    setup: Setup
    session: Session
    entries: int = 0
    clock: float = 0.0


def last_opened(journal: Path) -> Opened | None:
    opened = [r.entry for r in records(journal, "opened") if isinstance(r.entry, Opened)]
    return opened[-1] if opened else None


def setup_in(journal: Path) -> tuple[Setup, Opened | None]:
    """The journal's own design, and how it was last served."""
    created = next((r.entry for r in records(journal, "created")), None)
    if not isinstance(created, Created):
        raise JournalError(f"{journal}: holds no session; name a market or an experiment to serve")
    plan, last = created.plan, last_opened(journal)
    if plan.room:
        return room_setup(plan), last
    if plan.recipe:
        design = Design.of(plan.recipe)
        return Setup(plan, design.schedule, design=design), last
    if any(records(journal, "started")):
        return Setup(plan, _drawn_already), last
    for path in FIRST_RELEASE.glob("*.toml"):
        built_in = for_experiment(load_design(str(path)))
        if built_in.plan.fingerprint == plan.fingerprint:
            return Setup(plan, built_in.schedule), last
    raise JournalError(
        f"{journal}: is a version-1 journal whose session had not started, so it does not hold "
        f"its design. Name the file too: doubletrack serve FILE --db {journal}"
    )


def _drawn_already(people: list[str], seed: int) -> Schedule:
    raise InputError("the session has already started")


def recover(setup: Setup, journal: Path) -> Recovered:
    """The session in the journal, or a new one if there is none."""
    if journal.exists() and lacks_log(journal):
        raise JournalError(missing_log(journal))
    mechanisms = [with_code(each.mechanism) for each in setup.plan.treatments]
    last = deque(replay(journal, mechanisms), maxlen=1) if journal.exists() else None
    if not last:
        return Recovered(setup, Session(setup.plan.running(mechanisms)))
    session, record, _ = last[0]
    if setup.earlier and session.plan.fingerprint == setup.earlier.plan.fingerprint:
        setup = replace(setup, schedule=setup.earlier.schedule)
    elif session.plan.fingerprint != setup.plan.fingerprint:
        _refuse_unless_harmless(setup, session, journal)
    return Recovered(setup, session, record.number, record.clock)


def _refuse_unless_harmless(setup: Setup, session: Session, journal: Path) -> None:
    plan = session.plan
    old, new = _described(plan, session.schedule), _described(setup.plan, None)
    if plan.is_plain and setup.plan.is_plain:
        new = _described(setup.plan, setup.schedule([], 0))
    shared = {key: old[key] for key in new if key in old}
    found = list(_differences(shared, {key: new[key] for key in shared}, ""))
    # Version 1 kept no design, so before the start only a file can say how to draw the schedule.
    only_a_file_can = plan.is_experiment and not plan.recipe and not session.schedule
    own = _own_wording(setup.design)
    if only_a_file_can and all(place.startswith(own) for place, _ in found):
        note = "warning: %s was begun with another version of this file. Its own wording stays"
        logging.getLogger("doubletrack").warning(note, journal)
        return
    found.sort(key=lambda each: each[0].endswith(".instructions"))
    lines = [f"{place}: {what}" for place, what in found[:_MOST_DIFFERENCES]]
    if unlisted := len(found) - len(lines):
        lines.append(f"and {unlisted} more")
    listed = "\n  ".join(lines or ["its values, groups, periods or seed"])
    raise JournalError(
        f"{journal}: holds the session {plan.name!r}, which was started from another file or with "
        f"other options. What differs:\n  {listed}\nTo go on with that session as it was begun, "
        f"run: doubletrack serve --db {journal}\nTo begin a new one, choose a new --db"
    )


def _own_wording(design: Design | None) -> tuple[str, ...]:
    """The places of instructions that the experimenter wrote, and of the quizzes on them.

    Generated ones change with the design, and so show that it has changed.
    """
    own = [n for n, (text, _) in enumerate(design.own_words, 1) if text] if design else []
    return tuple(f"treatments[{n}].{key}" for n in own for key in ("instructions", "quiz"))


def _described(plan: Plan, schedule: Schedule | None) -> dict[str, Any]:
    """As much of the design as the plan holds, under the keys of its file."""
    kind = "an experiment" if plan.is_experiment else "a room" if plan.room else "a market"
    found: dict[str, Any] = {"kind": kind}
    if plan.recipe:
        found |= Design.of(plan.recipe).experiment.model_dump(mode="json", by_alias=True)
        found["table"] = [row.model_dump(mode="json") for row in plan.recipe.table]
    elif schedule and plan.is_plain:
        groups = [each.periods[0].groups[0] for each in schedule.matching_groups]
        found |= {"markets": [each.market.model_dump() for each in groups], "seed": plan.seed}
    kept = {"name", "treatments", "timing", "money", "questionnaire", "projector"}
    found |= plan.model_dump(mode="json", include=kept, exclude={"timing": ADJUSTABLE})
    return found | ({"participants": plan.expected} if plan.is_experiment else {})


def _differences(old: Any, new: Any, place: str) -> Iterator[tuple[str, str]]:
    sequences = isinstance(old, list | tuple) and isinstance(new, list | tuple)
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differences(old.get(key), new.get(key), f"{place}.{key}".lstrip("."))
    elif sequences and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True), 1):
            yield from _differences(*pair, f"{place}[{number}]")
    elif sequences:
        yield place, f"there were {len(old)}, and now {len(new)}"
    else:
        if isinstance(old, str) and isinstance(new, str):
            same = next((n for n, (a, b) in enumerate(zip_longest(old, new)) if a != b), 0)
            old, new = ("…" * (same > 20) + text[max(0, same - 20) :] for text in (old, new))
        yield place, f"was {old!r:.50}, and is now {new!r:.50}"
