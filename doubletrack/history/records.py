"""Plays a simulation round by round, and keeps its history."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING

from doubletrack.auction.clock_state import MAIN, absent_from
from doubletrack.auction.outcome import Outcome, Record, score, with_history
from doubletrack.auction.rounds import Round
from doubletrack.audit.benchmark import Benchmark, benchmark, lyapunov
from doubletrack.audit.sincerity import judge
from doubletrack.bids.bid import Bid
from doubletrack.deadline import Deadline
from doubletrack.errors import OutOfTime
from doubletrack.history.bid_text import SEALED, bid_text, sheet_text
from doubletrack.history.bills import Bills, MainMarket
from doubletrack.items import Prices
from doubletrack.simulate import Simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BENCHMARK_SECONDS = 5


def finish_with_history(simulation: Simulation) -> Outcome:
    records = Records(simulation)
    return with_history(records.outcome, records)


class Records:
    """Plays to the end, and is then a `History`.

    Each list is made when it is first read: `bids` can be far the longest.
    """

    def __init__(self, simulation: Simulation) -> None:
        auction, self._market = simulation.auction, simulation.market
        mechanism, bidders = auction.terms.mechanism, self._market.bidders
        self._binding = mechanism.binding
        self._rounds: list[Round] = []
        self._bills = Bills(self._market.items, mechanism.guarded)
        rebates: dict[str, int] = {}
        for played in simulation.rounds():
            self._rounds.append(played)
            main = played.markets.get(MAIN)
            self._bills.add(main and MainMarket(main.prices, main.bids, main.cleared), rebates)
            if not auction.result:
                rebates = {bidder: auction.rebate(bidder).amount for bidder in bidders}
        assert auction.result
        self.outcome = score(
            auction.result, self._market, auction.terms.rules.mechanism, auction.remedies
        )
        self._bills.outcome = self.outcome
        sealed = bidders if mechanism.sealed else ()
        self._sheets = {bidder: simulation.bots[bidder].reported for bidder in sealed}

    def __repr__(self) -> str:
        return f"<History to round {len(self._rounds)}: prices, bids, bills, lyapunov, remedies>"

    @cached_property
    def prices(self) -> list[Record]:
        return [
            {"round": number, "market": market, "item": item, "price": price}
            for number, market, prices in self._path()
            for item, price in zip(self._market.items.names, prices, strict=True)
        ]

    @cached_property
    def bids(self) -> list[Record]:
        return list(self._sealed_bids() if self._sheets else self._clock_bids())

    @cached_property
    def bills(self) -> list[Record]:
        return [
            {
                "round": played.number,
                "bidder": bidder,
                "cost": None if self._sheets else (self._bills.cost(bidder, index) or 0),
                "rebate": None if self._sheets else self._bills.rebate(bidder, index),
                "bill": self._bills.bill(bidder, index) or 0,
            }
            for index, played in enumerate(self._rounds)
            for bidder in self._market.bidders
        ]

    @cached_property
    def lyapunov(self) -> list[Record]:
        """Without bidder i, it is L(p) − V_i(p)."""
        whole = cache(lambda prices: lyapunov(self._market, prices))
        records: list[Record] = []
        for number, market, prices in self._path():
            absent = absent_from(market)
            surplus = self._market.values[absent].surplus(prices) if absent else 0
            records.append({"round": number, "market": market, "lyapunov": whole(prices) - surplus})
        return records

    @cached_property
    def remedies(self) -> list[Record]:
        return [remedy.model_dump() for remedy in self.outcome.remedies or ()]

    def figure(self) -> "Figure":
        from doubletrack.history.picture import picture

        return picture(self, self._market, self.outcome, self._benchmark)

    def _repr_html_(self) -> str | None:
        """Sealed bids have one round, which the outcome's table tells better."""
        if self._sheets:
            return None
        from doubletrack.drawing.style import as_html

        return as_html(self.figure(), "Prices, the Lyapunov function and bills, round by round")

    @cached_property
    def _benchmark(self) -> Benchmark | None:
        """Showing an outcome must not hang a notebook."""
        try:
            with Deadline(_BENCHMARK_SECONDS).applied():
                return benchmark(self._market, self.outcome)
        except OutOfTime:
            return None

    def _path(self) -> Iterator[tuple[int, str, Prices]]:
        """The round, market and prices. Sealed bids have prices only if they set a uniform one."""
        if self._sheets and self.outcome.prices:
            yield 1, SEALED, tuple(self.outcome.prices.values())
        for played in self._rounds:
            for market, each in played.markets.items():
                yield played.number, market, each.prices

    def _clock_bids(self) -> Iterator[Record]:
        text = cache(lambda bid: bid_text(bid, self._market.items))

        @cache
        def judged(bidder: str, bid: Bid, prices: Prices) -> Record:
            sincere, regret = judge(bid, self._market.values[bidder], prices, self._binding)
            return {"bidder": bidder, "bid": text(bid), "sincere": sincere, "regret": regret}

        for played in self._rounds:
            for market, each in played.markets.items():
                place = {"round": played.number, "market": market}
                for bidder, bid in each.bids.items():
                    yield place | judged(bidder, bid, each.prices)

    def _sealed_bids(self) -> Iterator[Record]:
        for bidder, sheet in self._sheets.items():
            sincere = sheet.same_as(self._market.values[bidder])
            place: Record = {"round": 1, "market": SEALED, "bidder": bidder}
            yield place | {"bid": sheet_text(sheet), "sincere": sincere, "regret": None}
