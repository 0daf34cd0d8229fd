"""A whole copy of a journal, in one file, while its server runs."""

import contextlib
import os
import sqlite3
from pathlib import Path

from server.journal.layout import SCHEMA, JournalError
from server.journal.reading import lacks_log, missing_log, opened, records


def back_up(path: Path, out: Path, without_log: bool = False) -> int:
    """Returns the number of entries, each of which has been read back from the copy."""
    if lacks_log(path) and not without_log:
        raise JournalError(missing_log(path))
    try:
        os.close(os.open(out, os.O_CREAT | os.O_EXCL, 0o600))
    except FileExistsError:
        raise JournalError(f"{out}: already exists; choose another --out") from None
    try:
        with opened(path) as source, contextlib.closing(sqlite3.connect(out)) as copy:
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            copy.executescript(SCHEMA)
        return sum(1 for _ in records(out))
    except BaseException:
        out.unlink()
        raise
