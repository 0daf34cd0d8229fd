"""Reads a journal without changing it, whether or not its server is running."""

import contextlib
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from pydantic import ValidationError

from doubletrack.errors import MechanismError, Refused
from server.journal.layout import APPLICATION_ID, VERSION, JournalError, log_of
from server.session.change import Change
from server.session.entries import ENTRY, Created, Entry
from server.session.state import Session

_ROWS_A_READ = 1_000
_SIGNS_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class Record(NamedTuple):
    number: int
    time: float
    clock: float
    entry: Entry


class _Damaged(Exception):
    pass


def uri(path: PurePath) -> str:
    """SQLite takes no host in a URI, so a Windows share needs four slashes."""
    text = path.as_uri()
    return text if text.startswith("file:///") else text.replace("file://", "file:////", 1)


@contextlib.contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    if not path.is_file():
        raise JournalError(f"{path}: there is no such journal")
    try:
        with contextlib.ExitStack() as stack:
            yield _connect(path, stack)
    except (sqlite3.Error, _Damaged) as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        fault = "is damaged or is not a journal" if code in _SIGNS_OF_DAMAGE else "cannot be read"
        raise JournalError(f"{path}: {fault}: {error}") from None


def _connect(path: Path, stack: contextlib.ExitStack) -> sqlite3.Connection:
    def connect(file: Path, mode: str) -> sqlite3.Connection:
        db = sqlite3.connect(f"{uri(file.resolve())}?{mode}", uri=True, isolation_level=None)
        stack.callback(db.close)
        db.execute("PRAGMA user_version")
        return db

    # With no log beside it nobody has it open, and SQLite need not create files to read it.
    if not log_of(path).exists():
        return connect(path, "immutable=1")
    try:
        return connect(path, "mode=ro")
    except sqlite3.OperationalError:
        # Reading a log takes a third file, which a read-only folder or a share may not allow.
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "journal.db"
        shutil.copyfile(path, copy)
        shutil.copyfile(log_of(path), log_of(copy))
        return connect(copy, "mode=ro")


def records(path: Path, kind: str = "") -> Iterator[Record]:
    """The entries as they stood at the start; or, unchecked for gaps, only those of one `kind`."""
    with opened(path) as db:
        if not _check_header(db, path):
            return
        (last,) = db.execute("SELECT coalesce(max(number), 0) FROM entries").fetchone()
        if kind:
            like = f'{{"type":"{kind}"%'
            found = db.execute("SELECT * FROM entries WHERE entry LIKE ? ORDER BY number", [like])
            yield from (_record(row[0], *row) for row in found.fetchall())
            return
        # Short reads, since a server cannot fold its log into the file under a reader.
        query = "SELECT * FROM entries WHERE number BETWEEN ? AND ? ORDER BY number LIMIT ?"
        for first in range(1, last + 1, _ROWS_A_READ):
            rows = db.execute(query, (first, last, _ROWS_A_READ)).fetchall()
            for expected, row in enumerate(rows, first):
                yield _record(expected, *row)


def lacks_log(path: Path) -> bool:
    """Whether this is a copy that was parted from its log while that held later entries."""
    with opened(path) as db:
        if _has_log(path):
            return False
        if db.execute("SELECT 1 FROM sqlite_master WHERE name = 'log'").fetchone():
            return bool(db.execute("SELECT max(needed) FROM log").fetchone()[0])
        return False


def _has_log(path: Path) -> bool:
    """Any program that looks into a bare copy may leave an empty log beside it."""
    try:
        return log_of(path).stat().st_size > 0
    except OSError:
        return False


def missing_log(path: Path) -> str:
    return (
        f"{path}: is incomplete. It was copied in mid-session without {log_of(path).name}, which "
        "holds its latest entries. Use the original or a backup of it, or put beside this file the "
        "log of the same moment. If both are lost, keep what is left with: "
        f"doubletrack backup {path} --without-log"
    )


def _check_header(db: sqlite3.Connection, path: Path) -> bool:
    """False for an empty file, which a crash at the very start can leave."""
    (application,), (version,), (tables,) = (
        db.execute(query).fetchall()[0]
        for query in (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    if not application and not tables:
        size = path.stat().st_size
        if 0 < size < 512:
            raise _Damaged("it is too short")
        if size and not _has_log(path):
            raise JournalError(
                f"{path}: holds no entries. If it is a copy, they are all in the original's "
                f"{log_of(path).name}: put that file beside it. If it is not, delete it"
            )
        return False
    if application != APPLICATION_ID:
        raise _Damaged("it is another program's database")
    if version > VERSION:
        raise JournalError(
            f"{path}: was written by a newer doubletrack (journal version {version}; "
            f"this one reads up to {VERSION}). Upgrade to open it"
        )
    if (verdict := db.execute("PRAGMA quick_check(1)").fetchall()[0][0]) != "ok":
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


def replay(path: Path, mechanisms: Sequence[str] = ()) -> Iterator[tuple[Session, Record, Change]]:
    """The one session, yielded after each entry has been applied to it.

    To play on under a user's own mechanism, give its loaded name among the `mechanisms`.
    """
    session = None
    for record in records(path):
        if session is None and isinstance(record.entry, Created):
            session = Session(record.entry.plan.running(mechanisms))
        try:
            if session is None:
                raise Refused("malformed", "the journal does not begin with its plan")
            change = session.apply(record.entry, record.clock)
        except (Refused, MechanismError, LookupError) as error:
            raise JournalError(f"{path}: is damaged: entry {record.number}: {error}") from None
        yield session, record, change
