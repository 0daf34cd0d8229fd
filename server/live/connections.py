"""Serves one connection: the hello, and then each request in turn."""

import asyncio
import contextlib
from collections import defaultdict

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from doubletrack.bids.checks import check_length
from doubletrack.errors import OutOfTime, Refused
from doubletrack.wire import messages as wire
from doubletrack.wire import requests
from doubletrack.wire.bids import MarketBid, market_bids
from server.design.room import nickname
from server.design.setup import new_code
from server.live.access import ANYONE, HOST, MAX_WATCHERS, AccessControl
from server.live.announcer import REMOVED, Watcher
from server.live.auctioneer import Auctioneer
from server.live.link import Allowance, Link
from server.session import entries, views
from server.session.absences import absences
from server.session.live_auction import LiveAuction
from server.session.matching_group import Participant
from server.session.online import Online
from server.session.pages import CONSENT_STEP

_HELLO_SECONDS = 10
_LIGHT_MESSAGE_BYTES = 4_096
_CHAT_COST = 10


class ConnectionHandler:
    """`serve` is called for each connection, and turns its requests into entries."""

    def __init__(self, auctioneer: Auctioneer, access: AccessControl) -> None:
        self.auctioneer = auctioneer
        self._session = auctioneer.session
        self._announcer = auctioneer.announcer
        self._access = access
        self._allowances = defaultdict[str, Allowance](Allowance)
        self._turns = defaultdict[str, asyncio.Lock](asyncio.Lock)
        """One bid at a time is checked for a seat, however often it connects."""

    async def serve(self, socket: ServerConnection) -> None:
        link = Link(socket)
        with contextlib.suppress(ConnectionClosed):
            try:
                with self._access.counted():
                    await self._admit(socket, link, await self._greet(socket))
            except Refused as refusal:
                link.deliver(_refusal(refusal).to_json())
                link.deliver(None)
                # Reading on lets the close handshake through, past anything already sent.
                async for _ in socket:
                    pass

    async def _greet(self, socket: ServerConnection) -> requests.Hello:
        try:
            async with asyncio.timeout(_HELLO_SECONDS):
                hello = requests.read_request(await socket.recv())
        except TimeoutError:
            raise Refused("busy", f"no hello came within {_HELLO_SECONDS} seconds") from None
        if not isinstance(hello, requests.Hello):
            raise Refused("malformed", "the first message must be a hello")
        if hello.protocol != requests.PROTOCOL:
            raise Refused(
                "version",
                f"this server speaks protocol {requests.PROTOCOL}, not {hello.protocol}",
            )
        return hello

    async def _admit(self, socket: ServerConnection, link: Link, hello: requests.Hello) -> None:
        link.last_bids, name, code, plan = hello.last_bids, None, None, self._session.plan
        if hello.code is not None:
            name = await self._access.identify(hello.code, socket.remote_address[0])
        if name is None and not self._session.plan.projector:
            instead = "the room's or the host's" if self._session.room else "the host's"
            raise Refused("forbidden", f"this session has no public view; give {instead} code")
        if name == ANYONE and self._session.online and not hello.check:
            name, code = await self._recruit(self._session.online, hello.name or "")
        elif name == ANYONE and hello.name is not None and not hello.check:
            name, code = await self._join(hello.name, link)
        person = self._session.people.get(name or "")
        if person and person.removed:
            raise Refused("removed", REMOVED)
        role = "bidder" if person else "host" if name == HOST else "public"
        welcome = wire.Welcome.model_validate(
            {
                "protocol": requests.PROTOCOL,
                "role": role,
                "session": plan.title if person else plan.name,
                "participant": person and person.name,
                "room": self._session.room is not None,
                "code": code,
                "language": plan.texts.language,
                "translations": plan.texts.translations if person else "",
            }
        )
        if hello.check:
            link.deliver(welcome.to_json(), None)
            await socket.wait_closed()
        elif person:
            await self._serve_bidder(socket, link, person, welcome)
        else:
            await self._serve_watcher(socket, link, welcome)

    async def _join(self, typed: str, link: Link) -> tuple[str, str]:
        """The name and the code of a newcomer to a room."""
        name = nickname(typed)
        if "(bot)" in name.casefold() and link.client.endswith((" browser", " terminal")):
            raise Refused("bad_name", 'only a bot may have "(bot)" in its name')
        return await self._let_in(entries.Joined(participant=name, code=new_code()))

    async def _recruit(self, online: Online, recruiter_id: str) -> tuple[str, str]:
        """An ID is admitted once. If the link dropped before they were told, that did not count."""
        person = online.admitted(recruiter_id)
        if person and person.arrival is None:
            await self.auctioneer.recorder.committed()
            return person.name, self._session.codes[person.name]
        name = online.next_name()
        return await self._let_in(
            entries.Joined(participant=name, code=new_code(), recruiter_id=recruiter_id)
        )

    async def _let_in(self, entry: entries.Joined) -> tuple[str, str]:
        """The code is told only once it is safe."""
        self.auctioneer.enter(entry)
        self._access.admit(entry.participant, entry.code)
        await self.auctioneer.recorder.committed()
        return entry.participant, entry.code

    def _welcome(self, link: Link, welcome: wire.Welcome) -> None:
        link.deliver(welcome.to_json())
        if self._announcer.trouble:
            link.deliver(wire.State(paused=self._announcer.paused).to_json())

    async def _serve_watcher(
        self, socket: ServerConnection, link: Link, welcome: wire.Welcome
    ) -> None:
        announcer, clock, host = self._announcer, self.auctioneer.clock, welcome.role == "host"
        if not host and len(announcer.watchers) >= MAX_WATCHERS:
            raise Refused("busy", f"the server is at its limit of {MAX_WATCHERS} watchers")
        self._welcome(link, welcome)
        announcer.watchers[link] = watcher = Watcher(host)
        allowance = Allowance()
        try:
            announcer.update_watcher(link, clock.now())
            async for text in socket:
                _charge(allowance, 1 if host else _CHAT_COST)
                try:
                    request = requests.read_request(text)
                    if isinstance(request, requests.Follow):
                        watcher.group = request.group
                    elif isinstance(request, requests.Control) and host:
                        self.auctioneer.control(request)
                    else:
                        raise Refused("forbidden", f"a watcher cannot send {request.type!r}")
                    announcer.update_watcher(link, clock.now())
                except Refused as refusal:
                    announcer.tell(link, _refusal(refusal))
        finally:
            del announcer.watchers[link]

    async def _serve_bidder(
        self, socket: ServerConnection, link: Link, person: Participant, welcome: wire.Welcome
    ) -> None:
        auctioneer, announcer = self.auctioneer, self._announcer
        allowance = self._allowances[person.name]
        if not allowance.spend(1):
            raise Refused("busy", "this seat has sent too much; connect again in a moment")
        if older := announcer.seats.get(person.name):
            replaced = Refused("replaced", "this seat has been opened somewhere else")
            announcer.dismiss(older, _refusal(replaced))
        announcer.seats[person.name] = link
        self._welcome(link, welcome)
        try:
            self._note_presence(person, present=True)
            announcer.greet(person, auctioneer.clock.now())
            async for text in socket:
                if announcer.seats.get(person.name) is not link or person.removed:
                    continue
                request = None
                try:
                    request = requests.read_request(text)
                    cost = await self._act(link, person, request, len(text))
                except Refused as refusal:
                    if refusal.code == "rate_limited":
                        raise
                    cost = 1 + len(text) / _LIGHT_MESSAGE_BYTES / 10
                    acceptable = await self._way_out(person, refusal)
                    announcer.tell(link, _refusal(refusal, request, acceptable))
                if cost:
                    _charge(allowance, cost)
        finally:
            if announcer.seats.get(person.name) is link:
                del announcer.seats[person.name]
                self._note_presence(person, present=False)

    def _note_presence(self, person: Participant, present: bool) -> None:
        if person.present != present:
            self.auctioneer.enter(entries.Presence(participant=person.name, present=present))

    async def _act(
        self, link: Link, person: Participant, request: requests.Request, size: int
    ) -> float:
        """Returns what the request costs against the rate limit. A bid that is taken is free."""
        enter, name = self.auctioneer.enter, person.name
        match request:
            case requests.Withdraw():
                enter(entries.Withdrew(participant=name, leave_out=request.leave_out))
            case _ if person.withdrew:
                raise Refused("stale", "you have withdrawn")
            case requests.PlaceBid():
                async with self._turns[name]:
                    await self._bid(link, person, request, size)
                return 0
            case requests.Draft(period=period, sheet=sheet):
                enter(entries.SheetDrafted(participant=name, period=period, sheet=sheet))
                return 1 + size / _LIGHT_MESSAGE_BYTES / 10
            case requests.Recall():
                self._announcer.tell(link, views.recalled(person.auction, request))
            case requests.Ready(step=None):
                if person.stand_in == "idle":
                    enter(entries.HandedOver(participant=name, reason=None))
            case requests.Ready(step=step) if step == CONSENT_STEP:
                enter(entries.Consented(participant=name))
            case requests.Ready(step=int(step)):
                enter(entries.PageDone(participant=name, step=step))
                return 0
            case requests.QuizAnswer():
                enter(
                    entries.QuizAnswered(participant=name, **request.model_dump(exclude={"type"}))
                )
                assert person.matching_group and person.matching_group.treatment.quiz
                correct = request.question in person.passed
                hint = (
                    "" if correct else person.matching_group.treatment.quiz[request.question].hint
                )
                marked = wire.Marked(question=request.question, correct=correct, hint=hint)
                self._announcer.tell(link, marked)
            case requests.Reply():
                enter(entries.Drafted(participant=name, key=request.key, text=request.text))
            case requests.Replies():
                enter(entries.Replied(participant=name, replies=request.replies))
            case requests.GoOn():
                self._go_on(person.auction)
            case requests.Say():
                # Paid for in advance, or each new connection would get one more through.
                _charge(self._allowances[name], _CHAT_COST)
                enter(entries.Chatted(participant=name, text=request.text))
                return 0
            case _:
                raise Refused("forbidden", f"a bidder cannot send {request.type!r} now")
        return 1

    def _go_on(self, auction: LiveAuction | None) -> None:
        left = absences(self._session, auction, self.auctioneer.clock.now()).left if auction else ()
        if auction is None or not left:
            raise Refused("not_now", "there is nobody whose seat you can hand to a bot")
        for name in map(auction.people.__getitem__, left):
            self.auctioneer.enter(entries.HandedOver(participant=name, reason="absent"))

    async def _bid(
        self, link: Link, person: Participant, bid: requests.PlaceBid, size: int
    ) -> None:
        auction, seat = person.auction, person.seat
        if auction is None or auction.period != bid.period:
            raise Refused("stale", f"you are not playing period {bid.period}")
        for each in bid.bids:
            check_length(each.bundles or ())
        entry = entries.BidPlaced(
            period=bid.period,
            group=auction.group,
            round=bid.round,
            seat=seat,
            source=bid.by,
            client=link.client,
            bids=_true_names(bid.bids, auction, seat),
            sheet=bid.sheet,
        )
        if not person.stand_in:
            listed = all(each.arcs is None and not each.extras for each in bid.bids)
            await self.auctioneer.vet(auction, entry, listed and size <= _LIGHT_MESSAGE_BYTES)
        if person.stand_in:
            raise Refused("stand_in", "a bot is playing this seat")
        self.auctioneer.enter(entry)
        self._announcer.tell(link, wire.Accepted(period=bid.period, round=bid.round))

    async def _way_out(self, person: Participant, refusal: Refused) -> tuple[MarketBid, ...]:
        auction, seat = person.auction, person.seat
        if refusal.code != "inconsistent" or auction is None:
            return ()

        def acceptable() -> tuple[MarketBid, ...]:
            bids, names = auction.machine.acceptable_bids(seat), auction.aliases[seat]
            return market_bids({name: bids[m] for m, name in names.items() if m in bids})

        try:
            return await self.auctioneer.slow.do(auction, acceptable)
        except OutOfTime:
            return ()


def _true_names(
    bids: tuple[MarketBid, ...], auction: LiveAuction, seat: str
) -> tuple[MarketBid, ...]:
    if auction.treatment.labelled:
        return bids
    markets = {alias: market for market, alias in auction.aliases[seat].items()}
    if not all(alias in markets for bid in bids for alias in bid.markets):
        raise Refused("illegal_bid", "give exactly one bid for each market you were asked about")
    if len({alias for bid in bids for alias in bid.markets}) < sum(len(b.markets) for b in bids):
        raise Refused("illegal_bid", "there are two bids for one market")
    return tuple(
        bid.model_copy(update={"markets": tuple(markets[alias] for alias in bid.markets)})
        for bid in bids
    )


def _charge(allowance: Allowance, cost: float) -> None:
    if not allowance.spend(cost):
        raise Refused("rate_limited", "too many messages; connect again, and send fewer")


def _refusal(
    refusal: Refused,
    request: requests.Request | None = None,
    acceptable: tuple[MarketBid, ...] = (),
) -> wire.Refusal:
    bid = request if isinstance(request, requests.PlaceBid) else None
    return wire.Refusal(
        code=refusal.code,
        detail=refusal.detail,
        acceptable=acceptable,
        period=bid.period if bid else None,
        round=bid.round if bid else None,
    )
