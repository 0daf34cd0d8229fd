"""Keeps totals, budgets, and bundles with no `+` from being sold as items.

A name and the numbers must agree before anything is left out. Where only one of them speaks, the
table is refused or warned of, by how clearly it speaks.
"""

import numpy as np

from doubletrack.errors import InputError, located
from doubletrack.files.reading import Notes
from doubletrack.files.tables import patterns
from doubletrack.files.tables.bundle_names import compounds, lettered
from doubletrack.files.tables.header import is_unnamed
from doubletrack.files.tables.sheet import Sheet
from doubletrack.files.tables.words import (
    COLUMN_FOR,
    KEYS,
    OPTIONS,
    in_a_series,
    keyword,
    meaning,
    refuse_near_miss,
    tokens,
    way_out,
)

_LEAST_PRICE = 10
_NO_ITEM = "it is not named like an item"


def judge_goods(sheet: Sheet, notes: Notes) -> None:
    judge = _Judge(sheet, notes)
    judge.names()
    judge.named_totals()
    judge.bundles()
    judge.unnamed_totals()
    judge.unnamed_price()


class _Judge:
    """Each public method is one test of the items. `judge_goods` gives their order."""

    def __init__(self, sheet: Sheet, notes: Notes) -> None:
        self._sheet, self._notes = sheet, notes
        self._titles = sheet.items
        # A row of totals has a corner that need not follow the columns' rule.
        lines = [x for x in sheet.lines if not x.keyword and meaning(x.name, "row") != "total"]
        self._matrix = patterns.matrix_of([line.values for line in lines], self._titles).T

    def _meaning(self, title: str) -> str | None:
        return None if title in self._sheet.marked else meaning(title, "column")

    def _object(self, title: str, problem: str, advice: str, sure: bool) -> None:
        if title in self._sheet.marked:
            return
        place, escape = self._sheet.goods[title], way_out(title, "item")
        if sure:
            raise InputError(f"{place}: {problem}; {advice}. {escape}")
        self._notes.doubts.append(f"{place} is sold as an item, but {problem}; {advice}. {escape}")

    def names(self) -> None:
        alone = len(self._titles) == 1
        for title in (x for x in self._titles if x not in self._sheet.marked):
            word = keyword(title) if keyword(title) in OPTIONS else self._meaning(title)
            if word not in OPTIONS or keyword(title) != word:
                with located(self._sheet.goods[title]):
                    refuse_near_miss(title, ("bidder", *OPTIONS), "item")
            if keyword(title) in KEYS or word == "notes":
                word = "lacking" if self._are_labels(title) else "maybe_lacking"
            if is_unnamed(title) or word in ("lacking", "index"):
                advice = "delete it, or add ' (ignore)' to a column's heading"
                self._object(title, "a market has no use for it", advice, sure=True)
            elif alone:
                return  # A market sells something, so the only one is an item.
            elif word in ("cap", "bonus"):
                advice = f"for {COLUMN_FOR[word]}, name the column {word!r}"
                self._object(title, _NO_ITEM, advice, sure=True)
            elif word == "item_row":
                advice = "say it of each item in a row named 'supply', 'start_price' or 'seller'"
                self._object(title, _NO_ITEM, advice, sure=True)
            elif word in ("maybe_lacking", "kind", "strategy", "name"):
                self._object(title, _NO_ITEM, "delete it if it is none", sure=False)
        if not alone and all(map(_names_a_bidder, self._titles)):
            advice = "give each bidder a row, and each item a column"
            self._object(self._titles[0], "the table seems to be turned", advice, sure=False)

    def _are_labels(self, title: str) -> bool:
        """Numbers of groups never exceed the number of rows."""
        numbers = self._matrix[self._titles.index(title)]
        return bool(numbers.max(initial=0) <= len(numbers))

    def named_totals(self) -> None:
        titles, sheet = self._titles, self._sheet
        named = [n for n, x in enumerate(titles) if self._meaning(x) in patterns.FIGURES]
        kept = list(range(len(titles)))
        for place in named:
            title, sure = titles[place], self._meaning(titles[place]) == "total"
            others = [x for n, x in enumerate(titles) if n not in named]
            figure = patterns.summary_of(self._matrix, place, named, self._meaning(title) or "")
            numbers_tell = len(others) > 1 and self._matrix.shape[1] > 1
            name_tells = len(others) > 1 and len(tokens(title)) > 1
            if figure and (sure or numbers_tell):
                self._notes.ignored.append(f"{title!r:.40} (the {figure} of other columns)")
                sheet.drop(title)
                kept.remove(place)
            elif others and (sure or name_tells):
                advice = f"delete it or, for a bundle, write {_key(others)}"
                self._object(title, "it is named like a total, and is not one", advice, sure)
        self._titles, self._matrix = [titles[n] for n in kept], self._matrix[kept]

    def bundles(self) -> None:
        titles, supply = self._titles, self._sheet.row_of("supply")
        values = dict(zip(titles, self._matrix, strict=True))
        for title, parts, proof in compounds({x: int(supply.get(x, 1)) for x in titles}):
            fits = _could_be_bundle(values[title], np.array([values[x] for x in set(parts)]))
            advice = f"for the bundle, write {_key(parts)}"
            self._object(
                title,
                "its name is made of other items' names",
                advice,
                proof == "joined" or (fits and proof == "glued"),
            )
        if title_of_several := lettered(titles):
            advice = "give each item a column, and write a bundle as 'A+B' or 'unit+unit'"
            self._object(title_of_several, "it is named like a bundle", advice, sure=True)
        for title in titles if len(titles) > 2 else ():
            word = self._meaning(title)
            fits = word == "maybe_everything" and _could_be_bundle(values[title], self._matrix)
            if fits or word in ("bundle", "everything"):
                advice = f"name the items in it, as in {_key([x for x in titles if x != title])}"
                self._object(title, "it is named like a bundle", advice, sure=True)

    def unnamed_totals(self) -> None:
        for place, figure, chance in patterns.sums(self._matrix):
            title = self._titles[place]
            if chance < patterns.ODD and not in_a_series(title, self._titles):
                advice = "delete it if it is a total, and join its items with + if it is a bundle"
                problem = f"it is the {figure} of other columns"
                self._object(title, problem, advice, chance < patterns.UNLIKELY)

    def unnamed_price(self) -> None:
        """One column of amounts beside columns of 0 and 1 is a list of package bids."""
        amounts = np.flatnonzero(self._matrix.max(axis=1, initial=0) > 1)
        counts = np.delete(self._matrix, amounts, axis=0)
        if len(amounts) == 1 and len(counts) > 1 and counts.any(axis=0).all():
            prices, title = self._matrix[amounts[0]], self._titles[amounts[0]]
            if len(prices) > 1 and prices.min() > 1 and np.isin(counts, (0, 1)).all():
                problem = "it looks like the price of the package that the other columns tick"
                self._object(title, problem, "if so, name it 'bid'", prices.min() >= _LEAST_PRICE)


def _could_be_bundle(own: patterns.Matrix, parts: patterns.Matrix) -> bool:
    """A bundle is worth at least each of its parts, wherever it has a value."""
    return bool(np.all((own == 0) | (own >= parts.max(axis=0))))


def _key(parts: list[str]) -> str:
    return repr("+".join(parts[:6]) + "+…" * (len(parts) > 6))


def _names_a_bidder(title: str) -> bool:
    """Such as `Buyer 2`."""
    first, *rest = tokens(title) or [""]
    return len(rest) == 1 and meaning(first, "column") == "bidder"
