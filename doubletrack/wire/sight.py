"""A seat's `Sight` as an `ask`, and back again, so that a bot sees the same over a socket."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from doubletrack.auction.disclosure import PastMarket, Sight, StallWarning, Told, Turn
from doubletrack.auction.rounds import Round
from doubletrack.bids.amend import union
from doubletrack.bids.bid import Bid
from doubletrack.items import Items, Prices
from doubletrack.wire import messages as wire
from doubletrack.wire.bids import WireBid, bid_fields, wire_bid


def ask_fields(sight: Sight, last_bids: bool) -> dict[str, Any]:
    """The fields of an `ask` that depend on what the seat may see, in their order.

    Its nested parts are plain data, so that the server can write them without making models.
    """
    markets: dict[Prices, list[str]] = {}
    for market, prices in sight.questions.items():
        markets.setdefault(prices, []).append(market)
    revealed = sight.all_last_bids if last_bids else {}
    widened = {market: list(map(bid_fields, bid.parts)) for market, bid in sight.widened.items()}
    return {
        "questions": [{"prices": prices, "markets": names} for prices, names in markets.items()],
        "prices": sight.main_prices,
        "phase": sight.phase,
        "rebate": sight.rebate,
        "seconds": sight.seconds,
        "stalls": [each._asdict() for each in sight.stalls],
        "last_bids": {
            market: {name: bid_fields(bid) for name, bid in bids.items()}
            for market, bids in revealed.items()
        },
        "flagged": sight.flagged,
        "remedies": sight.remedies or None,
        "widened": widened or None,
        "holding": sight.holding,
    }


def past_round(closed: Round) -> wire.PastRound:
    markets = {
        name: wire.PastMarket(prices=each.prices, bids=_written(each.bids), move=each.move)
        for name, each in closed.markets.items()
    }
    return wire.PastRound(round=closed.number, markets=markets)


def _written(bids: Mapping[str, Bid]) -> dict[str, WireBid]:
    return {name: wire_bid(bid) for name, bid in bids.items()}


def _read(bids: Mapping[str, WireBid], items: Items) -> dict[str, Bid]:
    return {name: bid.bid(items) for name, bid in bids.items()}


class Memory:
    """What a client has heard of one auction's earlier rounds. It only grows."""

    def __init__(self, items: Items) -> None:
        self.items = items
        self.turns: dict[str, list[Turn]] = {}
        """By market, in the seat's own order."""
        self.history: list[dict[str, PastMarket]] = []

    def seated(self, seated: wire.Seated) -> None:
        self.turns = {market: list(turns) for market, turns in seated.history.items()}

    def asked(self, ask: wire.Ask) -> None:
        """Any round may prove to be a turn, and a turn too many does no harm."""
        for market, prices in ask.by_market().items():
            self.turns.setdefault(market, []).append((ask.round, prices))
        self.recalled([ask.last_round] if ask.last_round else [])

    def recalled(self, rounds: Sequence[wire.PastRound]) -> None:
        for each in rounds:
            if each.round == len(self.history) + 1:
                self.history.append(
                    {
                        name: PastMarket(market.prices, _read(market.bids, self.items), market.move)
                        for name, market in each.markets.items()
                    }
                )


class Heard(Told):
    """What an `ask` tells a bot."""

    def __init__(self, ask: wire.Ask, memory: Memory) -> None:
        self._ask, self._memory, self._turns = ask, memory, memory.turns
        self.main_prices = ask.prices
        self.phase = ask.phase
        self.rebate = ask.rebate
        self.seconds = ask.seconds
        self.stalls = tuple(StallWarning(**dict(each)) for each in ask.stalls)
        self.flagged = ask.flagged
        self.remedies = ask.remedies or ()
        self.holding = ask.holding

    @property
    def questions(self) -> dict[str, Prices]:
        """In the seat's own order, on which a bot that draws from `seat.rng` depends."""
        asked = self._ask.by_market()
        return {market: asked[market] for market in self._turns if market in asked}

    @cached_property
    def all_last_bids(self) -> dict[str, dict[str, Bid]]:
        revealed = self._ask.last_bids.items()
        return {market: _read(bids, self._memory.items) for market, bids in revealed}

    @property
    def widened(self) -> dict[str, Bid]:
        return {
            market: union(*(part.bid(self._memory.items) for part in parts))
            for market, parts in (self._ask.widened or {}).items()
        }

    @property
    def history(self) -> tuple[dict[str, PastMarket], ...]:
        return tuple(self._memory.history[: self._ask.round - 1])

    @property
    def turns(self) -> dict[str, list[Turn]]:
        return self._turns
