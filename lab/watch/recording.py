"""One auction as a watcher has been told it, with what can be worked out from that."""

from typing import NamedTuple

from bidder_client.desk.names import describe_bid, label
from doubletrack import Benchmark, Market, Outcome
from doubletrack.auction.clock_state import MAIN
from doubletrack.auction.mechanisms import mechanism
from doubletrack.auction.remedies import Remedy
from doubletrack.audit.benchmark import lyapunov
from doubletrack.audit.sincerity import judge
from doubletrack.history.bills import Bills, MainMarket
from doubletrack.items import Prices
from doubletrack.wire import messages as wire

_MOST_BILLS = 150


class BidLine(NamedTuple):
    bidder: str
    bid: str
    verdict: str
    bill: str
    vcg: str


class Recording:
    """`take` each frame and the close, live or from a journal. Views ask by a frame's index."""

    def __init__(self, watching: wire.Watching) -> None:
        self.watching = watching
        self.market = Market(watching.market)
        self.frames: list[wire.Frame] = []
        self.outcome: Outcome | None = None
        self.benchmark: Benchmark | None = None
        """Set by whoever has the values and the time to work it out."""
        self.lyapunov: list[tuple[int, int]] = []
        self._paths: dict[str, list[tuple[int, Prices]]] = {}
        self._latest: list[dict[str, wire.MarketFrame]] = []
        self._told_vcg: dict[str, int] = {}
        self._remedies: list[Remedy] = []
        self._mechanism = mechanism(watching.mechanism)
        self._bills = Bills(self.market.items, self._mechanism.guarded)

    @property
    def markets(self) -> list[str]:
        return list(self._paths)

    def take(self, message: wire.Frame | wire.Closed) -> None:
        if isinstance(message, wire.Frame):
            self._add(message)
        else:
            self.outcome, self._told_vcg = message.outcome, message.vcg_payments or {}
            self._bills.outcome = message.outcome

    def _add(self, frame: wire.Frame) -> None:
        self.frames.append(frame)
        self._remedies += frame.remedies
        # A market that has cleared stays on show as it ended.
        self._latest.append((self._latest[-1] if self._latest else {}) | frame.markets)
        for name, each in frame.markets.items():
            self._paths.setdefault(name, []).append((frame.round, each.prices))
        main = self._latest[-1].get(MAIN)
        if main and self.market.all_values_known:
            self.lyapunov.append((frame.round, lyapunov(self.market, main.prices)))
        running = None
        if main and MAIN in frame.markets:
            bids = {name: bid.bid(self.market.items) for name, bid in main.bids.items()}
            running = MainMarket(main.prices, bids, main.cleared)
        self._bills.add(running, frame.rebates)

    def at(self, index: int, market: str) -> wire.MarketFrame | None:
        return self._latest[index].get(market)

    def path(self, market: str, index: int) -> list[tuple[int, Prices]]:
        return self._paths[market][: index + 1]

    def bill(self, bidder: str, index: int) -> int | None:
        return self._bills.bill(bidder, index)

    def bills(self, bidder: str, index: int) -> list[tuple[int, int]]:
        """By round, up to the frame: as many as a chart can use."""
        indexes = [*range(0, index, 1 + index // _MOST_BILLS), index]
        found = ((self.frames[i].round, self.bill(bidder, i)) for i in indexes)
        return [(number, bill) for number, bill in found if bill is not None]

    def remedies(self, index: int) -> list[Remedy]:
        """Those up to the frame."""
        return [each for each in self._remedies if each.round <= self.frames[index].round]

    def vcg_payments(self) -> dict[str, int]:
        if self.benchmark and self.outcome:
            return self.benchmark.beside(self.outcome, self.market).vcg_payments
        return self.benchmark.vcg_payments if self.benchmark else self._told_vcg

    def winnings(self, bidder: str) -> str:
        items, won = self.market.items, self.outcome.allocation if self.outcome else {}
        return f"wins {label(items, items.bundle(won[bidder]))}" if bidder in won else ""

    def bid_lines(self, index: int, market: str) -> list[BidLine]:
        frame, shown, items = self.frames[index], self.at(index, market), self.market.items
        lines, vcg, unit = [], self.vcg_payments(), self.market.unit
        done = {each.bidder: each.action for each in self.remedies(index) if each.market == market}
        for bidder in self.market.bidders:
            text = verdict = ""
            if shown and bidder in shown.bids:
                bid = shown.bids[bidder].bid(items)
                text = describe_bid(bid, items, shown.prices)
                if values := self.market.values.get(bidder):
                    judged = judge(bid, values, shown.prices, self._mechanism.binding)
                    verdict = f"{'✓' if judged.sincere else '✗'} {judged.describe(unit)}"
            elif not shown:
                text = self.winnings(bidder)
            if bidder in done:
                text = f"◆ {done[bidder]}{': ' * bool(text)}{text}"
            if frame.sources.get(bidder) == "timeout":
                verdict += " (timeout)"
            if bidder in frame.flagged:
                verdict += " ⚑"
            amounts = self.bill(bidder, index), vcg.get(bidder)
            figures = ("" if amount is None else unit.number(amount) for amount in amounts)
            lines.append(BidLine(bidder, text, verdict, *figures))
        return lines

    def note(self, index: int) -> str:
        frame, outcome = self.frames[index], self.outcome
        if outcome and index == len(self.frames) - 1:
            if outcome.reason:
                return f"{outcome.status.capitalize()}: {outcome.reason}"
            if self.benchmark:
                same, show = self.vcg_payments() == outcome.payments, self.market.unit.show
                welfare = f"{show(outcome.welfare or 0)} of {show(self.benchmark.welfare)}"
                return (
                    f"Cleared. Welfare {welfare}. "
                    f"The payments {'are exactly' if same else 'are not'} the VCG payments."
                )
            return "Cleared."
        flags = [f"⚑ {bidder}: {finding}" for bidder, finding in frame.flagged.items()]
        # The latest remedy stays on show, since rounds pass too quickly to read one.
        remedies = frame.remedies or self.remedies(index)[-1:]
        return "; ".join([*flags, *(f"◆ {each.describe()}" for each in remedies)])
