"""A market as it was understood, in plain text."""

from doubletrack.errors import first_few
from doubletrack.markets.market import Market
from doubletrack.units import Unit
from doubletrack.valuations import ValuationSpec
from lab.output.text import print_table

_MOST_ROWS = 30
_MOST_VALUES = 8


def print_market(market: Market) -> None:
    spec, unit = market.spec, market.unit
    items = [
        [x.name, x.track, x.supply, None if x.start_price is None else unit.number(x.start_price)]
        for x in spec.items[:_MOST_ROWS]
    ]
    print_table(["Item", "Track", "Supply", "Start price"], items)
    _print_rest(len(spec.items), "items")
    bidders = [
        [x.name, *_valuation(x.valuation(), unit), x.strategy] for x in spec.bidders[:_MOST_ROWS]
    ]
    if any(spec.seller.values.values()) or spec.seller.bonus:
        bidders.append(["(the seller)", *_valuation(spec.seller, unit), None])
    headings = ["Bidder", "Kind", "Values", *["Strategy"] * bool(market.strategies)]
    print_table(headings, [row[: len(headings)] for row in bidders], text=4)
    _print_rest(len(spec.bidders), "bidders")


def _print_rest(count: int, things: str) -> None:
    if count > _MOST_ROWS:
        print(f"… and {count - _MOST_ROWS:,} more {things}; --json has them all.")
    print()


def _valuation(spec: ValuationSpec | None, unit: Unit) -> tuple[str | None, str]:
    if spec is None:
        return None, "its own"
    kind = [spec.kind, *[f"cap {spec.cap}"] * (spec.cap is not None)]
    kind += [f"bonus {unit.show(spec.bonus)}"] * bool(spec.bonus)
    values = [f"{_short(key)} {unit.show(value)}" for key, value in spec.values.items()]
    return ", ".join(kind), first_few(values, _MOST_VALUES) or "none"


def _short(key: str) -> str:
    units = key.split("+")
    return key if len(units) <= 6 else f"{'+'.join(units[:3])}+… ({len(units)} units)"
