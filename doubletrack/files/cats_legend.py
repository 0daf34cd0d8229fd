"""CATS has only numbered goods and bids, so the rest of a market rides in one comment."""

import json
import re
import zlib
from typing import Any

from doubletrack.files.reading import Notes
from doubletrack.markets.market import Market
from doubletrack.markets.spec import Currency, ItemSpec, Price
from doubletrack.schema import Line, Model, Name
from doubletrack.units import Step, Unit
from doubletrack.validation import validate

_COMMENT = re.compile(r"(?m)^% doubletrack (.*)")


class _Legend(Model):
    unit: Step
    currency: Currency
    max_price: Price | None
    items: list[ItemSpec]
    bidders: list[tuple[Name, Line | None]]
    """Each one's name and strategy. If the file has one more, that is the seller."""
    checksum: int


def legend(market: Market, body: str) -> str:
    spec = market.spec
    told = _Legend(
        unit=spec.unit,
        currency=spec.currency,
        max_price=spec.max_price,
        items=list(spec.items),
        bidders=[(bidder.name, bidder.strategy) for bidder in spec.bidders],
        checksum=_checksum(body),
    )
    return f"% doubletrack {json.dumps(told.model_dump(exclude_defaults=True))}\n"


def _checksum(text: str) -> int:
    return zlib.crc32(" ".join(re.sub("%.*", "", text).split()).encode())


def restored(data: dict[str, Any], text: str, notes: Notes) -> dict[str, Any]:
    """The market's data with its own names, tracks, unit and seller, if the file has a legend."""
    if not (comment := _COMMENT.search(text)):
        return data
    try:
        told = validate(_Legend, json.loads(comment[1]))
    except (ValueError, RecursionError):
        told = None
    if not told or told.checksum != _checksum(text) or not _fits(told, data):
        notes.doubts.append(
            "it was edited since it was converted, so the names and tracks in its comment are not "
            "used, and any seller is a bidder"
        )
        return data
    read, unit = Unit(data["unit"]), Unit(told.unit)
    names = {old["name"]: new.name for old, new in zip(data["items"], told.items, strict=True)}
    owners = [
        {
            "kind": "bundles",
            "values": {
                "+".join(names[good] for good in key.split("+")): unit.steps(read.worth(steps))
                for key, steps in bidder["values"].items()
            },
        }
        for bidder in data["bidders"]
    ]
    bidders = [
        values | {"name": name, "strategy": strategy}
        for values, (name, strategy) in zip(owners, told.bidders, strict=False)
    ]
    seller = {"seller": owners[-1]} if len(owners) > len(bidders) else {}
    return told.model_dump(exclude={"checksum"}) | {"bidders": bidders} | seller


def _fits(told: _Legend, data: dict[str, Any]) -> bool:
    extra = len(data["bidders"]) - len(told.bidders)
    return len(told.items) == len(data["items"]) and extra in (0, 1)
