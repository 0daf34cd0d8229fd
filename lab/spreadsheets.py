"""Writing tables that Excel, R and pandas all read, and in which text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

Rows = Sequence[Sequence[object]]
_FORMULA_STARTS = ("=", "+", "-", "@", "'")
_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767


def as_text(cell: object) -> object:
    """CSV has no types, so an apostrophe goes before text that Excel would run as a formula."""
    return (
        f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS) else cell
    )


def from_text(cell: str) -> str:
    return cell.removeprefix("'")


def write_csv(path: Path, header: Iterable[str], rows: Rows) -> None:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([list(header), *([as_text(cell) for cell in row] for row in rows)])
    text = buffer.getvalue()
    # Excel needs a byte-order mark to see UTF-8. Plain ASCII is better off without one.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def write_workbook(path: Path, tables: Mapping[str, tuple[Iterable[str], Rows]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    for name, (header, rows) in tables.items():
        for part, start in enumerate(range(0, len(rows) or 1, _SHEET_ROWS), 1):
            sheet = book.create_sheet(name if part == 1 else f"{name} {part}")
            sheet.freeze_panes = "A2"
            sheet.append(list(header))
            for row in rows[start : start + _SHEET_ROWS]:
                cells = list(row)
                for column, value in enumerate(row):
                    if isinstance(value, str) and value[:1] in ("=", "#"):
                        cells[column] = cell = WriteOnlyCell(sheet, value[:_CELL_CHARACTERS])
                        cell.data_type = "s"
                sheet.append(cells)
    book.save(path)
