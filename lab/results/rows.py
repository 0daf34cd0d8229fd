"""What every part of the fold shares. A row is a dictionary keyed by the codebook's columns."""

from datetime import UTC, datetime
from typing import Any

from server.journal import Record
from server.session.change import Change
from server.session.live_auction import LiveAuction
from server.session.state import Session

Row = dict[str, Any]
Tables = dict[str, list[Row]]


class Fold:
    """Fills some of the tables. It is shown each entry, just after the session has applied it."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def note(self, session: Session, record: Record, change: Change) -> None:
        """After each entry."""

    def finish(self, session: Session) -> None:
        """After the last entry."""

    def add(self, name: str, /, *parts: Row, **cells: Any) -> Row:
        for part in parts:
            cells |= part
        self.tables[name].append(cells)
        return cells


def auction_of(auction: LiveAuction) -> Row:
    return {"period": auction.period, "group": auction.group}


def seat_of(auction: LiveAuction, seat: str | None) -> Row:
    return auction_of(auction) | {"participant": auction.people.get(seat or ""), "seat": seat}


def unit_of(auction: LiveAuction) -> Row:
    return {"unit": auction.market.spec.unit}


def time_of(record: Record) -> str:
    return datetime.fromtimestamp(record.time, UTC).isoformat(timespec="milliseconds")
