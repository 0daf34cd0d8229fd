"""A row for each value: bidder, item, value."""

from itertools import pairwise

from doubletrack.errors import InputError, located
from doubletrack.files.tables.bundle_names import listed, unsplit
from doubletrack.files.tables.goods import judge_goods
from doubletrack.files.tables.header import Row
from doubletrack.files.tables.layouts.base import Gathering
from doubletrack.files.tables.sheet import Key, Line, Sheet
from doubletrack.files.tables.words import (
    ITEM_ROWS,
    folded,
    keyword,
    meaning,
    tokens,
    unmarked,
    way_out,
)
from doubletrack.limits import MAX_ITEMS


class Long(Gathering):
    """Gathers the rows of one market, each with a single value, into its sheet."""

    form = "a table with a value in each row"

    def sheet(self, rows: list[Row]) -> Sheet:
        self._start(Sheet({}, []))
        self._spellings: dict[str, str] = {}
        self._several = self._names_bundles()
        for row in rows:
            self._read(row)
        self._finish()
        return self._sheet

    def markets(self) -> dict[Key, list[Row]]:
        """A workbook merges a bidder's cells, which leaves the name in the first row only."""
        names, item = self._grid.header.names, self._columns.item or 0
        for above, row in pairwise(self._grid.rows):
            if not row.cells[names] and row.cells[item]:
                row.cells[names] = above.cells[names]
        return super().markets()

    def _names_bundles(self) -> bool:
        heading = self._grid.header.cells[self._columns.item or 0]
        return meaning(heading, "column") == "bundle" or keyword(heading) in ("items", "goods")

    def _finish(self) -> None:
        sheet = self._sheet
        if not sheet.items:
            raise InputError("no row names an item")
        plain = [name for name in sheet.items if name not in sheet.marked]
        if name := unsplit(plain, self._several):
            raise InputError(
                f"{sheet.goods[name]}: it looks like several items; join a bundle's units with +, "
                f"as in 'oak+oak+pine'. {way_out(name, 'item')}"
            )
        for names in (plain, [line.name for line in sheet.lines if not line.marked]):
            seen: dict[str, str] = {}
            for name in names:
                if (twin := seen.setdefault("".join(tokens(name)) or name, name)) != name:
                    self._notes.doubts.append(f"{twin!r:.70} and {name!r:.70} are read as two")
        judge_goods(sheet, self._notes)

    def _read(self, row: Row) -> None:
        item, value = self._columns.item, self._columns.value
        assert item is not None and value is not None
        line, amount = self._gathered(self._line(row)), self._number(row, value)
        if not (names := [self._item(part, row) for part in self._parts(row.cells[item])]):
            if amount:
                raise InputError(f"{self._grid.place(row, item)}: the value has no item")
            line.blank = not line.values and amount is None
            return
        if line.keyword in ITEM_ROWS and len(names) > 1:
            raise InputError(self._only_items(row, item, line))
        title = "+".join(names)
        self._sheet.goods.setdefault(title, f"row {row.number}, {title!r:.70}")
        if amount is not None:
            self._put(row, line, title, amount)
        for word in ITEM_ROWS:
            self._describe(row, word, names)

    def _parts(self, text: str) -> list[str]:
        return listed(text) if self._several else text.split("+") if text else []

    def _item(self, text: str, row: Row) -> str:
        """The item as it was first spelt."""
        written = text.strip()
        if folded(written) not in self._spellings:
            name = unmarked(written)[0]
            name = self._spellings.setdefault(folded(name), name)
            self._spellings[folded(written)] = name
            self._sheet.goods.setdefault(name, f"row {row.number}, {name!r:.70}")
            if folded(name) != folded(written):
                self._sheet.marked.add(name)
            if len(self._spellings) > 2 * MAX_ITEMS + 2:
                raise InputError(f"row {row.number}: a market has at most {MAX_ITEMS:,} items")
        return self._spellings[folded(written)]

    def _describe(self, row: Row, word: str, names: list[str]) -> None:
        """A column such as `supply` has a number for each unit that the row names."""
        if not (text := self._text(row, word)):
            return
        cells, line = text.split("+"), self._gathered(Line(row.number, word))
        with located(self._grid.place(row, self._columns.keywords[word])):
            if len(cells) != len(names):
                raise InputError("give a number for each item of the bundle, joined by +, or none")
            for name, number in zip(names, map(self._numbers.read, cells), strict=True):
                if number is not None and line.values.setdefault(name, number) != number:
                    raise InputError(f"{name!r:.70} has another {word} in an earlier row")
