"""A plain log of what happened. It quotes nothing that anyone typed but a room's nicknames."""

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path

from doubletrack.errors import InputError
from server.session import entries
from server.session.change import Change

_events = logging.getLogger("doubletrack.events")
_events.setLevel(logging.INFO)
_events.propagate = False


class _File(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is reported once, by the journal."""


@contextlib.contextmanager
def logging_to(path: Path) -> Iterator[None]:
    """Events, and the server's warnings and errors too."""
    try:
        file = _File(path, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written to: {error.strerror}") from None
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    loggers = (_events, logging.getLogger("doubletrack"))
    for logger in loggers:
        logger.addHandler(file)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeHandler(file)
        with contextlib.suppress(OSError):
            file.close()


def note_stop() -> None:
    _events.info("server stopped")


def note(entry: entries.Entry, change: Change, alarms: list[str]) -> None:
    if not _events.handlers:
        return
    if text := _in_words(entry):
        _events.info(text)
    for auction in change.ended:
        assert auction.result
        why = f": {auction.result.reason}" if auction.result.reason else ""
        _events.info(
            f"period {auction.period}, group {auction.group}: {auction.result.status}{why}"
        )
    for alarm in alarms:
        _events.info(f"ALARM: {alarm}")


def _in_words(entry: entries.Entry) -> str | None:
    match entry:
        case entries.Opened():
            return f"server started on port {entry.port}"
        case entries.Presence():
            return f"{entry.participant} {'joined' if entry.present else 'left'}"
        case entries.Started():
            seated = sum(len(each.members) for each in entry.schedule.matching_groups)
            return f"session started with {seated}"
        case entries.GroupFormed():
            members = entry.schedule.matching_groups[0].members
            return f"a matching group began: {', '.join(members)}"
        case entries.Withdrew():
            return f"{entry.participant} withdrew"
        case entries.WaitedOut():
            return f"{entry.participant} found no group in time"
        case entries.GameBegan():
            return f"game {entry.game.number} began with {len(entry.game.groups)} groups"
        case entries.HandedOver(reason=None):
            return f"{entry.participant} took their seat back"
        case entries.HandedOver():
            return f"{entry.participant} is {entry.reason}, so a bot took over"
        case entries.BidPlaced(source="timeout"):
            place = f"period {entry.period}, group {entry.group}, round {entry.round}"
            return f"{place}: seat {entry.seat} ran out of time"
        case entries.HostActed(control=control):
            given = control.model_dump(exclude={"action", "text"}, exclude_defaults=True)
            return ", ".join([f"host: {control.action}", *(f"{k} {v}" for k, v in given.items())])
        case entries.Replied():
            return f"{entry.participant} finished the questionnaire"
    return None
