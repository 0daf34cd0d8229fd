"""A market as TOML, JSON or a table, which reads back with the same value for every bundle."""

from collections.abc import Mapping
from typing import Any

from doubletrack.errors import InputError
from doubletrack.files.reading import Notes
from doubletrack.files.tables.grid import grid_of
from doubletrack.files.tables.market_table import market_in
from doubletrack.files.tables.words import ITEM_ROWS, OPTIONS, SELLER
from doubletrack.limits import MAX_CELLS
from doubletrack.markets.market import Market
from doubletrack.markets.spec import MARKET_AMOUNTS
from doubletrack.units import Unit
from doubletrack.valuations import ValuationSpec

_MOST_BUNDLE_COLUMNS = 64
_Line = tuple[str, dict[str, str], dict[str, str]]
"""A row's name, its options, and its cell for each item or bundle."""


def file_data(market: Market) -> dict[str, Any]:
    """For TOML and JSON, whose amounts are money."""
    data = market.spec.model_dump(exclude_defaults=True)
    return dict(_as_money(data, MARKET_AMOUNTS, market.unit))


def _as_money(data: Any, amounts: Any, unit: Unit) -> Any:
    """The reverse of `in_steps`."""
    if isinstance(data, tuple):
        return [_as_money(each, amounts, unit) for each in data]
    if isinstance(data, Mapping):
        return {
            key: _as_money(value, amounts is True or amounts.get(key, {}), unit)
            for key, value in data.items()
        }
    if amounts is not True or unit.step == 1:
        return data
    worth = unit.worth(data)
    return int(worth) if worth == int(worth) else float(worth)


def table_rows(market: Market) -> list[list[str]]:
    """Names are plain, unless the reader would then take one for a total or the like."""
    plain = _TableWriter(market, marked=False).rows()
    notes = Notes()
    try:
        again = market_in(grid_of(plain, notes), market.name, {}, notes).market
    except InputError:
        again = None
    unremarked = not notes.doubts and not notes.ignored
    if again and unremarked and _outline(again) == _outline(market):
        return plain
    return _TableWriter(market, marked=True).rows()


def _outline(market: Market) -> object:
    return market.items, market.bidders, market.values.keys()


class _TableWriter:
    """Writes a column for each bundle, or the long form if that would be too wide.

    With `marked`, each name is followed by `(item)` or `(bidder)`.
    """

    def __init__(self, market: Market, marked: bool) -> None:
        self._market, self._items, self._marked = market, market.items, marked
        self._names = [name + " (item)" * marked for name in market.items.names]

    def rows(self) -> list[list[str]]:
        lines = [*self._item_lines(), *self._owner_lines()]
        options = [word for word in OPTIONS if any(word in line[1] for line in lines)]
        titles = list(dict.fromkeys([*self._names, *(x for line in lines for x in line[2])]))
        settings = self._settings()
        cells = (len(lines) + len(settings) + 1) * (len(titles) + len(options) + 1)
        if len(titles) - len(self._names) <= _MOST_BUNDLE_COLUMNS and cells <= MAX_CELLS:
            header = ["bidder", *options, *titles]
            body = [
                [name, *(own.get(x, "") for x in options), *(values.get(x, "") for x in titles)]
                for name, own, values in lines
            ]
        else:
            header = ["bidder", *options, "item", "value"]
            body = [
                [name, *(own.get(x, "") for x in options), title, cell]
                for name, own, values in lines
                for title, cell in values.items() or [("", "")]
            ]
        blanks = [""] * (len(header) - 2)
        return [header, *([word, *blanks, cell] for word, cell in settings.items()), *body]

    def _money(self, steps: int) -> str:
        """Three places could be a thousand, and four cannot."""
        places = self._market.unit.places
        return f"{self._market.unit.worth(steps):.{places + (places == 3)}f}"

    def _settings(self) -> dict[str, str]:
        spec = self._market.spec
        settings = {
            "unit": self._money(1) * (spec.unit != 1),
            "currency": spec.currency.strip(),
            "max_price": "" if spec.max_price is None else self._money(spec.max_price),
        }
        return {word: cell for word, cell in settings.items() if cell}

    def _item_lines(self) -> list[_Line]:
        named = list(zip(self._names, self._market.spec.items, strict=True))
        starts = {name: x.start_price for name, x in named if x.start_price is not None}
        facts = (
            {name: str(item.track) for name, item in named},
            {name: str(item.supply) for name, item in named},
            {name: self._money(price) for name, price in starts.items()},
        )
        return [(word, {}, cells) for word, cells in zip(ITEM_ROWS, facts, strict=True) if cells]

    def _owner_lines(self) -> list[_Line]:
        spec = self._market.spec
        lines = [self._line(SELLER, spec.seller)] * (spec.seller != ValuationSpec())
        for bidder in spec.bidders:
            if written := bidder.valuation():
                name = bidder.name + " (bidder)" * self._marked
                lines.append(self._line(name, written, bidder.strategy))
            else:
                lines.append((f"{bidder.name} (bidder)", {}, {}))
        return lines

    def _line(self, name: str, spec: ValuationSpec, strategy: str | None = None) -> _Line:
        options = {
            "kind": spec.kind,
            "cap": "" if spec.cap is None else str(spec.cap),
            "bonus": self._money(spec.bonus) * bool(spec.bonus),
            "strategy": strategy or "",
        }
        values = {
            "+".join(self._names[item] for item in self._items.units(key)): self._money(steps)
            for key, steps in spec.values.items()
        }
        given = {word: cell for word, cell in options.items() if cell}
        return name, given, values or {self._names[0]: "0"}
