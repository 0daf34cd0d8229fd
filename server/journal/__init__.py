"""The journal: every entry of a session, in one SQLite file. It is the only stored state."""

from server.journal.layout import VERSION, JournalError
from server.journal.reading import Record, lacks_log, missing_log, records, replay
from server.journal.writing import Lock, Row, Writer

__all__ = [
    "VERSION",
    "JournalError",
    "Lock",
    "Record",
    "Row",
    "Writer",
    "lacks_log",
    "missing_log",
    "records",
    "replay",
]
