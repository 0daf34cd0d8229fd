"""The journal: every entry of a session, in one SQLite file. It is the only stored state."""

import contextlib
import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from doubletrack.errors import InputError, Refused
from server.session.change import Change
from server.session.entries import ENTRY, Created, Entry
from server.session.state import Session

VERSION = 2
"""Version 2 only adds to version 1, so one reader serves both."""
_APPLICATION_ID = int.from_bytes(b"DTRK")
_ROWS_A_STATEMENT = 1_000
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {VERSION};
CREATE TABLE entries (
    number INTEGER PRIMARY KEY,  -- from 1, with no gaps
    time REAL NOT NULL,          -- seconds since 1970
    clock REAL NOT NULL,         -- seconds of play, which leave out pauses and outages
    entry TEXT NOT NULL,         -- JSON
    checksum INTEGER NOT NULL    -- CRC-32 of the JSON
);
COMMIT;
"""


class JournalError(InputError):
    """A journal cannot be used. It has been left as it was."""


class Record(NamedTuple):
    number: int
    time: float
    clock: float
    entry: Entry


def records(path: Path) -> Iterator[Record]:
    """Read without writing. While a server runs, this sees the journal as it stood at the start."""
    if not path.is_file():
        raise JournalError(f"{path}: there is no such journal")
    # With no log beside it nobody has it open, and SQLite need not create files to read it.
    mode = "mode=ro" if Path(f"{path.resolve()}-wal").exists() else "immutable=1"
    try:
        with contextlib.closing(
            sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)
        ) as db:
            db.execute("BEGIN")
            if _check_header(db, path):
                rows = db.execute("SELECT * FROM entries ORDER BY number")
                for expected, row in enumerate(rows, 1):
                    yield _record(expected, *row)
    except (sqlite3.Error, _Damaged) as error:
        raise JournalError(f"{path}: is damaged or is not a journal: {error}") from None


class _Damaged(Exception):
    pass


def _check_header(db: sqlite3.Connection, path: Path) -> bool:
    """False for an empty file, which a crash at the very start can leave."""
    (application,), (version,), (tables,) = (
        db.execute(query).fetchone()
        for query in (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    if not application and not tables:
        if 0 < path.stat().st_size < 512:
            raise _Damaged("it is too short")
        return False
    if application != _APPLICATION_ID:
        raise _Damaged("it is another program's database")
    if version > VERSION:
        raise JournalError(
            f"{path}: was written by a newer doubletrack (journal version {version}; "
            f"this one reads up to {VERSION}). Upgrade to open it"
        )
    if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise _Damaged(" ".join(verdict.split()))
    return True


def _record(expected: int, number: int, time: float, clock: float, text: str, crc: int) -> Record:
    if number != expected:
        raise _Damaged(f"entry {expected} is missing")
    if not isinstance(text, str) or zlib.crc32(text.encode()) != crc:
        raise _Damaged(f"entry {number} fails its checksum")
    try:
        return Record(number, float(time), float(clock), ENTRY.validate_json(text))
    except (ValidationError, TypeError, ValueError):
        raise _Damaged(f"entry {number} is not understood") from None


def replay(path: Path) -> Iterator[tuple[Session, Record, Change]]:
    """The one session, yielded after each entry has been applied to it."""
    session = None
    for record in records(path):
        if session is None and isinstance(record.entry, Created):
            session = Session(record.entry.plan)
        try:
            if session is None:
                raise Refused("malformed", "the journal does not begin with its plan")
            change = session.apply(record.entry, record.clock)
        except (Refused, LookupError) as error:
            raise JournalError(f"{path}: is damaged: entry {record.number}: {error}") from None
        yield session, record, change


class Lock:
    """Keeps a second server away. The system lets go of it if this one is killed."""

    def __init__(self, path: Path) -> None:
        self._path = Path(f"{path.resolve()}-lock")
        try:
            self._db = sqlite3.connect(self._path, timeout=0, isolation_level=None)
            self._db.execute("PRAGMA journal_mode = OFF")
            self._db.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise JournalError(f"{path}: another server is running on this journal") from None
            raise JournalError(f"{path}: its folder cannot be written to: {error}") from None

    def release(self) -> None:
        self._db.close()
        with contextlib.suppress(OSError):
            self._path.unlink()


Row = tuple[int, float, float, str]


class Writer:
    """The one writing connection. A commit has reached the disk when `append` returns."""

    def __init__(self, path: Path) -> None:
        try:
            # It holds the seat codes, so only its owner may read it.
            os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
            self._db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = FULL")
            if not self._db.execute("PRAGMA user_version").fetchone()[0]:
                self._db.executescript(_SCHEMA)
            self._db.execute(f"PRAGMA user_version = {VERSION}")
        except (OSError, sqlite3.Error) as error:
            raise JournalError(f"{path}: cannot be written to: {error}") from None

    def append(self, rows: Sequence[Row]) -> None:
        """Safe to repeat after an error that left the outcome in doubt."""
        # One statement, because a thread waits its turn for the interpreter after each.
        for start in range(0, len(rows), _ROWS_A_STATEMENT):
            part = rows[start : start + _ROWS_A_STATEMENT]
            places = ", ".join(["(?, ?, ?, ?, ?)"] * len(part))
            self._db.execute(
                f"INSERT OR REPLACE INTO entries VALUES {places}",
                [cell for row in part for cell in (*row, zlib.crc32(row[3].encode()))],
            )

    def close(self) -> None:
        self._db.close()
