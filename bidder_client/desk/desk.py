"""One person's side of one auction: what is marked or written, and what is sent."""

from dataclasses import dataclass

from bidder_client.desk import standing
from bidder_client.desk.controls import KEYS, Controls
from bidder_client.desk.demand import Demand
from bidder_client.desk.menu import BindingMenu, Menu, Row
from bidder_client.desk.sheet import BidSheet, LimitSheet, OfferSheet, Sheet, UnitSheet, ValueSheet
from bidder_client.desk.standing import Stop
from doubletrack import Seat, Valuation
from doubletrack.auction.clock_state import MAIN
from doubletrack.auction.machine import Answer
from doubletrack.auction.mechanisms import mechanism
from doubletrack.auction.remedies import Remedy
from doubletrack.audit.sincerity import judge
from doubletrack.bids.bid import Bid, ListBid
from doubletrack.items import Bundle, Prices, beyond
from doubletrack.phrasing import figure
from doubletrack.solvers.enumeration import listed
from doubletrack.units import Unit
from doubletrack.wire import messages as wire
from doubletrack.wire.bids import answer_fields, by_market
from doubletrack.wire.requests import Draft, PlaceBid, Sender

_TOLD = ("out", "widened", "warned", "struck")


@dataclass
class Card:
    """Markets that one answer serves. The first one's prices are shown."""

    markets: list[str]
    unseen: bool


class Desk:
    """`receive` each round's questions, change the marks, and `confirm`. Both may return a bid."""

    def __init__(self, seated: wire.Seated, seat: Seat, controls: Controls = KEYS) -> None:
        self.seated, self.seat, self.controls = seated, seat, controls
        self.mechanism = mechanism(seated.mechanism)
        self.items, self.aid = seat.items, seated.aid
        self.unit = Unit(seated.unit, seated.currency)
        menu = BindingMenu if self.mechanism.binding else Menu
        self.menu = menu(seat.values) if seat.items.small else None
        self.by_hand = self.menu is not None and self.aid != "proxy"
        """Whether bundles can be marked one by one."""
        self.proxy: Valuation | None = None if self.by_hand else seat.values
        self.limits: dict[int, int] = {}
        """For an item, the price at which the clock should stop."""
        self.running = False
        """Whether a standing bid or the proxy is answering."""
        self.nonstop = seated.nonstop
        self.asks_for: int | None = None
        """On a nonstop clock, once the first bid is made: the units in the bid that stands."""
        self.given_up = 0
        self.stop: Stop = "first"
        self.ask: wire.Ask | None = None
        self.sent: PlaceBid | None = None
        self.prices: dict[str, Prices] = {}
        self.marks: dict[str, frozenset[Bundle]] = {}
        self.cards: list[Card] = []
        self.card = 0
        self.split = False
        self.folded = True
        """Whether a row also stands for the bundles that only add free, worthless items to it."""
        self.state = wire.State()
        self.refusal = ""
        self.sheet: Sheet | None = None
        """The one that is open. A sealed bid's is open until it is sent."""
        self.confirming = False
        """Whether the person is being asked if their sealed bid is final."""
        self._drafted = 0
        self.paths: dict[str, list[tuple[int, Prices]]] = {}
        self.demand = Demand(seated, seat.items)
        self.deviations: dict[str, list[int]] = {}
        self.main_bundle = seat.items.nothing
        self.best: dict[str, frozenset[Bundle]] = {}
        self.approved: set[Bundle] = set()
        """The bundles that have been best when this person sent a bid."""
        self.meddled: set[str] = set()
        """The what-if markets in which this person has made a bid of their own."""
        self._missed: list[int] = []
        self.warned: set[str] = set()
        self.catch_up(seated)

    @property
    def deciding(self) -> bool:
        """Whether the auction is waiting for this person."""
        return self.ask is not None and self.ask.wanted != "nothing" and self.sent is None

    @property
    def offers_proxy(self) -> bool:
        """Below the aid "marked", a proxy that starts from the truth would be a hint."""
        return self.aid in ("marked", "proxy")

    @property
    def offers_shares(self) -> bool:
        """So would one tap for the true values, or a share of them, in an experiment."""
        return self.offers_proxy or not self.seated.neutral

    @property
    def two_tracks(self) -> bool:
        moves = self.mechanism.moves
        return moves is not None and len(set(moves.signs(self.items))) == 2

    @property
    def one_plain_bid(self) -> bool:
        """Whether a single unit is sold by sealed bids, with no reserve price to tell of."""
        reserved = any(self.seated.seller.values.values()) or self.seated.seller.bonus
        return self.mechanism.sealed and BidSheet.suits(self.items) and not reserved

    @property
    def missed(self) -> list[int]:
        """The rounds that this person left to a timeout or a bot, if the current one is over."""
        return self._missed + ([self.ask.round] if self.ask and self.deciding else [])

    @property
    def my_move(self) -> bool:
        return self.deciding and not self.state.stand_in

    @property
    def more_to_answer(self) -> bool:
        """Whether a card other than the one on show needs a look before the bid can go."""
        others = (card for card in self.cards if self.market not in card.markets)
        return not self.proxy and any(map(self._needs_a_look, others))

    def _needs_a_look(self, card: Card) -> bool:
        return card.unseen or not self.marks[card.markets[0]]

    @property
    def market(self) -> str | None:
        return self.cards[self.card].markets[0] if self.cards else None

    @property
    def remedies(self) -> list[Remedy]:
        """What the guard has just done that this person must know of, the gravest first."""
        told = [each for each in (self.ask and self.ask.remedies) or () if each.action in _TOLD]
        return sorted(told, key=lambda each: (_TOLD.index(each.action), each.market != MAIN))

    def money(self, steps: int, signed: bool = False) -> str:
        """An amount as it stands in a sentence."""
        return figure(self.unit.show(steps, signed))

    def catch_up(self, seated: wire.Seated) -> None:
        """Add to the price paths any rounds that were played while this person was away."""
        known = self.ask.round if self.ask else 0
        for market, points in seated.history.items():
            self.paths.setdefault(market, []).extend(each for each in points if each[0] > known)

    def go_on_from(self, prices: dict[str, Prices], marks: dict[str, frozenset[Bundle]]) -> None:
        """Treat the next questions as following a round that another desk answered."""
        self.prices, self.marks = dict(prices), marks
        self.best = {market: self.menu.best(each) for market, each in prices.items() if self.menu}

    def receive(self, ask: wire.Ask) -> PlaceBid | None:
        """Take in a round's questions. Returns the bid to send if no decision is needed."""
        self.state = self.state.model_copy(update={"waiting": ()})
        if self.ask and self.ask.round == ask.round:
            # Back after a lost connection: keep the marks, and repeat a bid that did not arrive.
            self.ask = ask
            self._drafted = 0
            if ask.wanted == "nothing" and self.mechanism.sealed:
                self.sheet = None
            if self.nonstop and ask.wanted != "nothing":
                self.sent = None  # A unit may have been given up since.
                return self.carry_on()
            return self.sent if ask.wanted != "nothing" else self.carry_on()
        self._missed = self.missed
        self.demand.record(self.ask, self.sent, ask)
        old, self.prices = self.prices, ask.by_market()
        self.ask, self.sent = ask, None
        if ask.wanted == "sheet":
            self.open_values()
        if self.menu and ask.holding:
            self.menu.narrow(ask.holding.asked)
        for market, prices in (self.prices | ({MAIN: ask.prices} if ask.prices else {})).items():
            self.paths.setdefault(market, []).append((ask.round, prices))
        changed = [
            market for market in self.prices if standing.remark(self, market, old.get(market))
        ]
        only_what_ifs = self.prices and not any(map(self.minds, self.prices))
        if only_what_ifs and not old and self.aid == "marked":
            self.running = not self.state.stand_in  # Back after the main market has ended.
        stop, where = standing.reason_to_stop(self, old, changed)
        if ask.wanted != "nothing" and stop:
            self.stop = stop if self.running or stop in ("stall", "changed") else self.stop
            self.running = False
        self.deal_cards(where or (self.market if self.running else None), changed)
        if self.nonstop:
            return self.carry_on()
        if ask.wanted == "bids" and self.running:
            return self._send("proxy" if self.proxy else "standing")
        return None

    def carry_on(self) -> PlaceBid | None:
        """On a nonstop clock, answer with the bid that stands, if an answer is due."""
        if not (self.nonstop and self.ask):
            return None
        last = self.ask.holding.asked[0] if self.ask.holding else None
        if last is not None:
            # A timeout or a bot may have given units up.
            self.asks_for = last if self.asks_for is None else min(self.asks_for, last)
        if self.asks_for is None:
            return None
        self.marks = dict.fromkeys(self.prices, frozenset([(self.asks_for,)]))
        self.running = not self.state.stand_in
        if not self.my_move:
            return None
        return self._send("standing" if self.asks_for == last else "person")

    @property
    def may_give_up(self) -> bool:
        return bool(self.asks_for) and self.running

    def give_up(self) -> PlaceBid | None:
        """One unit, from the first round that is not yet answered."""
        if self.asks_for and self.may_give_up:
            self.asks_for -= 1
            self.given_up += 1
        return self.carry_on()

    def minds(self, market: str) -> bool:
        """Whether the clock stops for this market. One that sells nothing can look after itself."""
        looks_after_itself = self.seated.labelled and self.aid in ("marked", "proxy")
        return market == MAIN or market in self.meddled or not looks_after_itself

    def deal_cards(self, front: str | None, changed: list[str]) -> None:
        cards: dict[object, Card] = {}
        for market, prices in sorted(self.prices.items(), key=lambda each: each[0] != MAIN):
            alike: object = prices
            if self.menu and self.aid != "values":
                alike = self.menu.best(prices), tuple(map(bool, prices))
            key = market if self.split else (alike, self.marks.get(market))
            card = cards.setdefault(key, Card([], unseen=False))
            card.markets.append(market)
            card.unseen |= self.aid == "values" or (self.aid == "profits" and market in changed)
        self.cards = list(cards.values())
        self.show(next((n for n, card in enumerate(self.cards) if front in card.markets), 0))

    def show(self, card: int) -> None:
        self.card = card % len(self.cards) if self.cards else 0
        if self.cards:
            self.cards[self.card].unseen = False

    def turn(self, step: int) -> None:
        """With one card on the desk, turning is how a person asks to see the markets apart."""
        if len(self.cards) == 1 and not self.split:
            self.toggle_split()
        self.show(self.card + step)

    def toggle_split(self) -> None:
        """One card for each market, or back to as few as will do."""
        self.split = not self.split
        self.deal_cards(self.market, [])

    def rows(self) -> list[Row]:
        if self.menu is None or self.market is None:
            return []
        prices = self.prices[self.market]
        return self.menu.rows(prices, fold=self.folded, by_profit=self.aid != "values")

    def mark(self, bundles: frozenset[Bundle]) -> None:
        """Set the marks of the card on show. Marking by hand dismisses the proxy."""
        if self.by_hand and self.deciding:
            self.proxy = None
            markets = self.cards[self.card].markets
            self.marks |= dict.fromkeys(markets, bundles)
            self.meddled.update(() if MAIN in markets else markets)

    def toggle(self, row: Row) -> None:
        marks = self.marks[self.market or ""]
        if self.mechanism.binding:
            self.mark(row.members)
        else:
            self.mark(marks - row.members if row.members <= marks else marks | row.members)

    def mark_tier(self, row: Row) -> None:
        """Mark exactly the rows that are as good as this one; or, if they are marked, just it."""
        tier = frozenset().union(*(r.members for r in self.rows() if r.profit == row.profit))
        alone = self.aid == "values" or self.mechanism.binding
        self.mark(row.members if alone or self.marks[self.market or ""] == tier else tier)

    def copy_to_all(self) -> None:
        if self.menu and self.market and self.by_hand and self.deciding:
            self.proxy = None
            marks, shown = self.marks[self.market], self.prices[self.market]
            self.marks = {m: self.menu.carried(marks, shown, p) for m, p in self.prices.items()}
            for card in self.cards:
                card.unseen = False

    def take_control(self) -> None:
        if not self.nonstop:
            self.running, self.stop = False, "key"

    def set_proxy(self, values: Valuation) -> None:
        self.proxy = values
        for market in self.prices:
            standing.remark(self, market, None)

    def open_values(self) -> None:
        true, sealed = self.seat.values, self.mechanism.sealed
        start = self.proxy or (true if self.offers_proxy else None)
        written = (self.ask and self.ask.draft) or (start.spec if start else None)
        kind: type[ValueSheet] = ValueSheet
        if sealed and UnitSheet.suits(self.items):
            kind = OfferSheet if self.mechanism.one_item else UnitSheet
        elif sealed and BidSheet.suits(self.items):
            kind = BidSheet
        self.sheet = kind(true, written, self.unit)
        self.sheet.scales &= self.offers_shares

    def open_limits(self) -> None:
        if not self.nonstop:
            prices = self.prices.get(self.market or "")
            self.sheet = LimitSheet(self.items, prices, self.limits, self.unit)

    def use_sheet(self) -> PlaceBid | None:
        if self.sheet and self.sheet.mistyped:
            self.confirming = False
            return None
        sheet, self.sheet, self.confirming = self.sheet, None, False
        if isinstance(sheet, LimitSheet):
            self.limits = sheet.limits()
        elif isinstance(sheet, ValueSheet):
            self.set_proxy(sheet.values())
            return self.confirm()
        return None

    def draft(self) -> Draft | None:
        """A sealed sheet that has changed, for the server to count if time runs out."""
        sheet, ask = self.sheet, self.ask
        timed = ask and ask.wanted == "sheet" and ask.seconds is not None
        if not (ask and timed and isinstance(sheet, ValueSheet)) or sheet.edits == self._drafted:
            return None
        self._drafted = sheet.edits
        return Draft(period=ask.period, sheet=sheet.values().spec)

    def confirm(self, once: bool = False) -> PlaceBid | None:
        """Send what is marked, or first turn to a card that needs a look.

        The clock then runs on a standing bid, unless the bid is sent just `once`.
        """
        if not self.deciding:
            return None
        for number, card in enumerate(self.cards):
            if not self.proxy and self._needs_a_look(card):
                self.show(number)
                return None
        if self.nonstop:
            ((self.asks_for,),) = self.marks[self.market or ""]
            return self.carry_on()
        if self.menu:
            for market in filter(self.minds, self.prices):
                self.approved |= self.menu.cores(self.best[market], self.prices[market])
        # With values only, nothing may say when the best bundle changes. So only limits stop it.
        may_run = self.aid != "values" or bool(self.limits)
        self.running, self.stop = may_run and not once, "each round"
        return self._send("person")

    def refused(self, refusal: wire.Refusal) -> None:
        self.sent, self.running, self.stop = None, False, "refused"
        self.refusal, self.asks_for = refusal.detail, None
        if self.mechanism.sealed:
            self.open_values()
        if self.ask:
            for rounds in self.deviations.values():
                rounds[:] = [number for number in rounds if number != self.ask.round]
        if refusal.acceptable and self.by_hand and self.aid == "marked":
            self.proxy = None
            bids = by_market(refusal.acceptable, self.items)
            self.marks = {market: frozenset(listed(bid)) for market, bid in bids.items()}
            self.deal_cards(self.market, [])

    def bid_in(self, market: str) -> Bid | None:
        if self.menu is None and self.proxy:
            return self.proxy.demand(self.prices[market])
        return ListBid(tuple(sorted(self.marks[market]))) if self.marks[market] else None

    def _send(self, by: Sender) -> PlaceBid:
        assert self.ask
        answer: Answer
        if self.ask.wanted == "sheet":
            assert self.proxy
            answer, self.running = self.proxy, False
        else:
            answer = bids = {m: bid for m in self.prices if (bid := self.bid_in(m))}
            for market, bid in bids.items():
                if not self._is_sincere(market, bid):
                    self.deviations.setdefault(market, []).append(self.ask.round)
            self.main_bundle = self.bundle_in_view()
        fields = answer_fields(answer, self.items)
        self.sent = PlaceBid(period=self.ask.period, round=self.ask.round, by=by, **fields)
        return self.sent

    def _is_sincere(self, market: str, bid: Bid) -> bool:
        if self.menu:
            return self.menu.is_sincere(self.marks[market], self.prices[market])
        return judge(bid, self.seat.values, self.prices[market], self.mechanism.binding).sincere

    def stuck_with(self, bundle: Bundle) -> Bundle:
        """What this person would still be held to, if they asked only for the bundle."""
        holding = self.ask and self.ask.holding
        return beyond(holding.firm, bundle) if holding else self.items.nothing

    def bundle_in_view(self) -> Bundle:
        """A bundle from the bid in the main market, for the running bill."""
        bid = self.bid_in(MAIN) if MAIN in self.prices else None
        return bid.smallest(len(self.items)) if bid else self.main_bundle
