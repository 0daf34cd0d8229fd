"""Bids and value sheets as JSON, for the socket and the journal alike."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from doubletrack.auction.machine import Answer
from doubletrack.bids.bid import Bid, ListBid, NetworkBid
from doubletrack.bids.checks import legal_bid
from doubletrack.bids.circulation import Arc
from doubletrack.errors import InputError, Refused
from doubletrack.items import Items
from doubletrack.schema import Model
from doubletrack.valuations import Valuation, ValuationSpec, valuation

Int = Annotated[int, Field(strict=True, ge=-(2**53), le=2**53)]


def _given(field: str) -> dict[str, Any]:
    return {"required": [field], "properties": {field: {"type": "array"}}}


class WireBid(Model):
    """Either `bundles`, perhaps with `extras`, or `arcs`."""

    model_config = ConfigDict(json_schema_extra={"oneOf": [_given("bundles"), _given("arcs")]})

    bundles: tuple[tuple[Int, ...], ...] | None = None
    extras: tuple[Int, ...] | None = None
    arcs: tuple[tuple[Int, Int, Int, Int, Int | None], ...] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.bundles is None) == (self.arcs is None) or (self.extras and self.arcs is not None):
            raise ValueError("a bid has either 'bundles' or 'arcs'")
        return self

    def bid(self, items: Items) -> Bid:
        if self.arcs is not None:
            return NetworkBid(tuple(Arc(*arc) for arc in self.arcs))
        if not self.extras:
            return ListBid(self.bundles or ())
        supply = dict(enumerate(items.supply))
        extras = tuple((item, supply.get(item, 0)) for item in self.extras)
        return ListBid(self.bundles or (), extras)


class MarketBid(WireBid):
    """One bid, for each of the named markets."""

    markets: tuple[Annotated[str, Field(max_length=100)], ...]


def bid_fields(bid: Bid) -> dict[str, Any]:
    """The fields of a `WireBid` that are not null."""
    if not isinstance(bid, ListBid):
        assert isinstance(bid, NetworkBid)
        return {"arcs": bid.arcs}
    if bid.extras:
        return {"bundles": bid.bundles, "extras": tuple(item for item, _ in bid.extras)}
    return {"bundles": bid.bundles}


def wire_bid(bid: Bid) -> WireBid:
    # Short bids recur in every round and for every rival. Long ones would bloat a cache.
    short = isinstance(bid, ListBid) and len(bid.bundles) * len(bid.bundles[0]) <= 256
    return _short_wire_bid(bid) if short else WireBid.model_construct(**bid_fields(bid))


@lru_cache(maxsize=4096)
def _short_wire_bid(bid: Bid) -> WireBid:
    return WireBid(**bid_fields(bid))


def market_bids(bids: Mapping[str, Bid]) -> tuple[MarketBid, ...]:
    markets: dict[Bid, list[str]] = {}
    for market, bid in bids.items():
        markets.setdefault(bid, []).append(market)
    return tuple(
        MarketBid(markets=tuple(names), **bid_fields(bid)) for bid, names in markets.items()
    )


def by_market(bids: tuple[MarketBid, ...], items: Items) -> dict[str, Bid]:
    found = {}
    for each in bids:
        bid = each.bid(items)
        for market in each.markets:
            if market in found:
                raise Refused("illegal_bid", f"there are two bids for the market {market!r}")
            found[market] = bid
    return found


class WireAnswer(Model):
    """`bids` in a clock auction, `sheet` in a sealed one."""

    omits_nulls: ClassVar[bool] = True

    bids: tuple[MarketBid, ...] = ()
    sheet: ValuationSpec | None = None

    def answer(self, items: Items) -> dict[str, Bid] | Valuation:
        if self.sheet is None:
            return by_market(self.bids, items)
        try:
            return valuation(self.sheet, items)
        except InputError as error:
            raise Refused("illegal_bid", str(error)) from None


def answer_fields(answer: Answer, items: Items) -> dict[str, Any]:
    """The fields of a `WireAnswer`."""
    if isinstance(answer, Valuation):
        return {"sheet": answer.spec}
    bids = {m: bid if isinstance(bid, Bid) else legal_bid(bid, items) for m, bid in answer.items()}
    return {"bids": market_bids(bids)}
