"""Keeps totals, notes and facts about the items from bidding. It judges as `goods` does."""

from doubletrack.errors import InputError, located
from doubletrack.files.reading import Notes
from doubletrack.files.tables import patterns
from doubletrack.files.tables.sheet import Line, Sheet
from doubletrack.files.tables.words import (
    ITEM_ROWS,
    SELLER,
    in_a_series,
    meaning,
    refuse_near_miss,
    way_out,
)

_ROW_FOR = {
    "supply": "the units for sale",
    "seller": "the seller's values, or reserve prices",
    "start_price": "the prices at which the clock starts",
    "track": "each item's track, 1 or 2",
}


def judge_bidders(sheet: Sheet, notes: Notes) -> None:
    lines = [line for line in sheet.lines if not line.keyword]
    meanings = [None if line.marked else meaning(line.name, "row") for line in lines]
    for line, word in zip(lines, meanings, strict=True):
        if not line.marked:
            _judge_name(line, word, notes)
    valued = [title for title in sheet.goods if "+" not in title or len(sheet.goods) <= 1_000]
    matrix = patterns.matrix_of([line.values for line in lines], valued)
    totals = _named_totals(lines, meanings, matrix, notes)
    kept = [n for n in range(len(lines)) if n not in totals]
    _judge_unnamed_totals([lines[n] for n in kept], matrix[kept], notes)
    dropped = {id(lines[place]) for place in totals}
    sheet.lines = [line for line in sheet.lines if id(line) not in dropped]


def _named_totals(
    lines: list[Line], meanings: list[str | None], matrix: patterns.Matrix, notes: Notes
) -> set[int]:
    """The places of the rows that are named like a total or a mean, and are one."""
    named = [n for n, word in enumerate(meanings) if word in patterns.FIGURES]
    totals = set()
    for place in named:
        line, word = lines[place], meanings[place] or ""
        figure = patterns.summary_of(matrix, place, named, word)
        # Max may well have the highest values, but Suma is hardly ever the sum of the others.
        telling = len(line.values) > 1 and len(lines) > 2
        name_settles_it = word == "total" or (word == "maybe_total" and telling)
        if figure and name_settles_it:
            notes.ignored.append(f"{line.name!r:.40} (the {figure} of other rows)")
            totals.add(place)
        elif word == "total":
            _object(line, "looks like a total, but is not one of these rows", notes, sure=True)
        elif figure and len(lines) > 2:
            _object(line, f"is the {figure} of other rows", notes, sure=False)
    return totals


def _judge_unnamed_totals(lines: list[Line], matrix: patterns.Matrix, notes: Notes) -> None:
    names = {line.name for line in lines}
    for place, figure, chance in patterns.sums(matrix):
        line = lines[place]
        if chance < patterns.ODD and not line.marked and not in_a_series(line.name, names):
            _object(line, f"is the {figure} of other rows", notes, chance < patterns.UNLIKELY)


def _judge_name(line: Line, word: str | None, notes: Notes) -> None:
    with located(f"row {line.row}"):
        refuse_near_miss(line.name, (*ITEM_ROWS, SELLER), "bidder")
    if word in _ROW_FOR:
        advice = f"for {_ROW_FOR[word]}, name the row {word!r}"
        _object(line, "is not named like a bidder", notes, True, advice)
    if word in ("lacking", "maybe_lacking"):
        _object(line, "names something that a market does not have", notes, word == "lacking")
    if "+" in line.name:
        _object(line, "is named like a bundle; each row should be a bidder", notes, sure=False)
    if line.blank:
        advice = "delete the row, or give it at least one value, which may be 0"
        raise InputError(
            f"row {line.row}: {line.name!r:.70} looks like a total or a note; {advice}"
        )


def _object(
    line: Line, problem: str, notes: Notes, sure: bool, advice: str = "delete the row"
) -> None:
    escape = way_out(line.name, "bidder")
    if sure:
        raise InputError(f"row {line.row}: {line.name!r:.70} {problem}; {advice}. {escape}")
    notes.doubts.append(f"row {line.row}: {line.name!r:.70} bids, but {problem}. {escape}")
