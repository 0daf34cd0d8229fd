"""From the server's `seated` message, and perhaps a private file, to a seat."""

from pathlib import Path

from doubletrack import InputError, Seat
from doubletrack.errors import located
from doubletrack.files.own_values import counted, read_own_values
from doubletrack.markets.market import check_ceiling
from doubletrack.markets.spec import items_of
from doubletrack.units import Unit
from doubletrack.valuations import ValuationSpec, valuation
from doubletrack.wire.messages import Seated


def read_values(path: Path | None) -> ValuationSpec | None:
    """A seat's own values: a TOML or JSON file with `kind`, `values`, `cap` and `bonus`."""
    if path is None:
        return None
    with located(path):
        return read_own_values(path)


def take_seat(seated: Seated, own: ValuationSpec | None) -> Seat:
    if own and seated.values:
        raise InputError(f"the market already gives {seated.seat} values; leave out --values")
    spec = own or seated.values
    if spec is None:
        raise InputError(f"the seat {seated.seat} brings its own values; give them with --values")
    unit = Unit(seated.unit, seated.currency)
    items = items_of(seated.items)
    with located("your values"):
        values = valuation(counted(spec, unit), items)
        if own:  # The market has checked its own, or worked out its max_price from them.
            check_ceiling(values, seated.max_price, unit)
    return Seat(
        seated.seat,
        values,
        seated.rivals,
        seated.mechanism,
        seated.max_price,
        seated.start_prices,
        seated.seed,
        unit,
        seller=valuation(seated.seller, items),
        reveal=seated.reveal,
        labelled=seated.labelled,
        audit=seated.audit,
        patience=seated.patience,
        round_cap=seated.round_cap,
        on_stall=seated.on_stall,
        penalty=seated.penalty,
        ties=seated.ties,
        period=seated.period,
        role=seated.role,
        story=seated.story,
    )
