"""A whole copy of a journal, in one file, while its server runs."""

from pathlib import Path

from server.journal.layout import JournalError, copy_whole, create
from server.journal.reading import lacks_log, missing_log, opened, records


def back_up(path: Path, out: Path, without_log: bool = False) -> int:
    """Returns the number of entries, each of which has been read back from the copy."""
    if lacks_log(path) and not without_log:
        raise JournalError(missing_log(path))
    try:
        create(out, exist_ok=False)
    except FileExistsError:
        raise JournalError(f"{out}: already exists; choose another --out") from None
    try:
        with opened(path) as source:
            copy_whole(source, out)
        return sum(1 for _ in records(out))
    except BaseException:
        out.unlink()
        raise
