"""The live session: applies entries, records them, tells people, and does what falls due."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from functools import partial
from http import HTTPStatus
from typing import Any

from doubletrack.errors import DoubletrackError, OutOfTime, Refused, StrategyError
from doubletrack.strategy import Bot, Strategy
from doubletrack.wire.requests import Control
from server.design.room import draw_game
from server.design.setup import Setup
from server.journal import Writer
from server.live import event_log
from server.live.announcer import Announcer
from server.live.recorder import Recorder
from server.live.slow_work import SlowWork
from server.session import due, entries, server_bids
from server.session.change import Change
from server.session.debrief import debrief
from server.session.live_auction import LiveAuction
from server.session.matching_group import MatchingGroup
from server.session.online import Online
from server.session.room import Room
from server.session.state import Session
from server.session.views import time_left
from strategies.threads import in_thread, is_quick, think

log = logging.getLogger("doubletrack")
_TENDING_SECONDS = 0.1
_CHANGING_PAY = (entries.HostActed, entries.Drafted, entries.Replied, entries.Withdrew)
_TINY_MARKET = 256  # bundles times bidders


class PlayClock:
    """Seconds of play. It stands still while play is paused, so deadlines wait too."""

    def __init__(self, start: float) -> None:
        self._base = start
        self._since: float | None = None

    def now(self) -> float:
        return self._base + (0 if self._since is None else time.monotonic() - self._since)

    def run(self, running: bool) -> None:
        if running == (self._since is None):
            self._base, self._since = self.now(), time.monotonic() if running else None


class Auctioneer:
    """Every change goes through `enter`, whether a client asked for it or it fell due."""

    def __init__(
        self, setup: Setup, session: Session, writer: Writer, count: int, clock: float
    ) -> None:
        self.session = session
        self.clock = PlayClock(clock)
        self.recorder = Recorder(writer, count, self._disk_trouble, self._journal_gone)
        self.slow = SlowWork(setup.plan.timing.solve_seconds)
        self.announcer = Announcer(session, self.recorder.tell, self.slow.times)
        self.finished = asyncio.Event()
        self._setup = setup
        self._loop = asyncio.get_running_loop()
        self._timers: dict[LiveAuction | MatchingGroup, tuple[object, asyncio.Handle]] = {}
        self._working: dict[LiveAuction, asyncio.Task[None]] = {}
        self._bots: dict[LiveAuction, dict[str, Bot]] = {}
        self._stopped = False

    def enter(self, entry: entries.Entry) -> None:
        """Raises `Refused` if the entry is not allowed; it is then neither applied nor recorded."""
        now, alarms = self.clock.now(), len(self.session.alarms)
        change = self.session.apply(entry, now)
        event_log.note(entry, change, self.session.alarms[alarms:])
        self.recorder.record(entry, now, self._is_milestone(entry, change))
        self.announcer.announce(entry, change, now)
        self._look_ahead(change)

    def _is_milestone(self, entry: entries.Entry, change: Change) -> bool:
        """All that happens between auctions, and all that changes anyone's pay."""
        if isinstance(entry, entries.BidPlaced | entries.RoundClosed):
            return bool(change.ended)
        if isinstance(entry, _CHANGING_PAY) or change.ended:
            return True
        return all(auction.result for auction in self.session.auctions.values())

    def start(self) -> None:
        session = self.session
        if room := session.room:
            room.check_may_begin()
            names = [person.name for person in room.players()]
            self.enter(entries.GameBegan(game=draw_game(session.plan, names, room.games)))
            return
        session.check_not_started()
        schedule = self._setup.schedule(session.to_seat(), session.plan.seed)
        self.enter(entries.Started(schedule=schedule))

    async def tend_room(self, room: Room) -> None:
        """Begins each game when it is due, and works out the lesson's debrief at the end."""
        while not self.session.finished:
            if room.game_is_due(self.clock.now()) and not self.announcer.paused:
                self.start()
            await asyncio.sleep(_TENDING_SECONDS)
        debriefed = None
        while room.auctions:
            if (auctions := room.counted()) != debriefed:  # The host can still void a game.
                room.debrief, debriefed = await in_thread(partial(debrief, auctions)), auctions
                for person in self.session.people.values():
                    self.announcer.redraw(person, self.clock.now())
            await asyncio.sleep(_TENDING_SECONDS)

    async def tend_online(self, online: Online) -> None:
        """Forms each matching group once its people are there, and ends waits that are too long."""
        session, design = self.session, self._setup.design
        assert design
        while session.seating:
            while not self.announcer.paused and (people := online.next_group()):
                assert session.schedule
                schedule = design.next_group(
                    session.schedule.matching_groups, people, session.plan.seed
                )
                self.enter(entries.GroupFormed(schedule=schedule))
            for person in online.waited_out(self.clock.now()):
                self.enter(entries.WaitedOut(participant=person.name))
            await asyncio.sleep(_TENDING_SECONDS)

    def control(self, control: Control) -> None:
        if control.action == "start":
            self.start()
        self.enter(entries.HostActed(control=control))

    async def vet(self, auction: LiveAuction, bid: entries.BidPlaced, light: bool) -> None:
        """Before `enter`: check the bid in a thread, unless it is `light` and there is no audit."""
        auction.check_wanted(bid)
        if light and auction.treatment.audit == "off":
            return
        try:
            auction.vetted = bid, await self.slow.do(auction, partial(auction.vet, bid))
        except OutOfTime:
            if self._stopped:
                raise Refused("not_now", "the server is stopping") from None
            late = f"checking this bid took over {self.slow.seconds:g} seconds; send a simpler one"
            raise Refused("too_large", late) from None
        finally:
            # If the round has closed meanwhile, that is the true reason for any refusal.
            auction.check_wanted(bid)

    def resume_feedback(self) -> None:
        """Benchmarks are not journalled, so results that are still on show need theirs again."""

        async def restore(auction: LiveAuction) -> None:
            await self._benchmark(auction)
            for name in auction.people.values():
                self.announcer.redraw(self.session.people[name], self.clock.now())

        for auction in self.session.auctions.values():
            if auction.result and auction.treatment.feedback and not auction.stopped:
                self._in_background(auction, partial(restore, auction))

    async def idle(self) -> None:
        if self._working:
            await asyncio.wait(self._working.values())

    async def health(self) -> tuple[HTTPStatus, str]:
        if fault := await self.recorder.fault():
            return HTTPStatus.SERVICE_UNAVAILABLE, f"The journal cannot be written: {fault}\n"
        return HTTPStatus.OK, "ok\n"

    def stop(self) -> None:
        self._stopped = True
        event_log.note_stop()
        for _, timer in self._timers.values():
            timer.cancel()
        for task in self._working.values():
            task.cancel()
        self.slow.stop()

    def _disk_trouble(self, cause: str | None) -> None:
        self.announcer.disk_trouble(cause, self.clock.now())
        if cause:
            log.error("Paused: the journal cannot be written (%s). Mend the disk to go on.", cause)
        else:
            log.warning("The journal can be written again. Play resumes.")
        self.look_ahead_everywhere()

    def _journal_gone(self, alarm: str) -> None:
        if alarm not in self.session.alarms:
            self.session.alarms.append(alarm)
            log.error(alarm)

    def look_ahead_everywhere(self) -> None:
        self._look_ahead(Change.of(self.session.matching_groups))

    def _look_ahead(self, change: Change) -> None:
        running = not (self.announcer.paused or self._stopped)
        self.clock.run(running)
        for auction in change.auctions:
            self._plan(auction, due.next_for_auction(self.session, auction) if running else None)
        for auction in change.ended:
            self._bots.pop(auction, None)
            self.slow.stop(auction)
            self._plan(auction, None)
        for matching_group in change.matching_groups:
            self._plan(
                matching_group,
                due.next_for_matching_group(self.session, matching_group) if running else None,
            )
        if (
            change.matching_groups or change.redraw or not change.auctions
        ) and self.session.finished:
            self.finished.set()

    def _plan(self, unit: LiveAuction | MatchingGroup, coming: tuple[Any, ...] | None) -> None:
        """Each auction and matching group has at most one timer, for what is due next."""
        if unit in self._timers:
            planned, timer = self._timers[unit]
            # Timeouts differ only in whose they are, which is looked up again when it fires.
            if coming and isinstance(unit, LiveAuction) and planned == coming[:2]:
                return
            timer.cancel()
            del self._timers[unit]
        if coming:
            delay = coming[0] - self.clock.now()
            handle: asyncio.Handle = (
                self._loop.call_later(delay, self._fall_due, unit)
                if delay > 0
                else self._loop.call_soon(self._fall_due, unit)
            )
            self._timers[unit] = (coming[:2], handle)

    def _fall_due(self, unit: LiveAuction | MatchingGroup) -> None:
        del self._timers[unit]
        if isinstance(unit, MatchingGroup):
            coming = due.next_for_matching_group(self.session, unit)
            if coming and coming[0] <= self.clock.now():
                self.enter(coming[1])
            else:
                self._plan(unit, coming)
        elif unit not in self._working and (work := due.next_for_auction(self.session, unit)):
            try:
                self._do(unit, work)
            except Exception as error:
                self._give_up(unit, error)

    def _do(self, auction: LiveAuction, coming: due.Due) -> None:
        quick = self._is_quick(auction)
        if coming.kind == "bot":
            self._in_background(auction, partial(self._play_bot, auction, coming.seat))
        elif coming.kind == "timeout" and quick:
            self.enter(server_bids.timeout_bid(self.session, auction, coming.seat))
        elif coming.kind == "timeout":
            self._in_background(auction, partial(self._time_out_slowly, auction, coming.seat))
        elif quick and not (
            (entry := auction.work_out_round()).result and auction.treatment.feedback
        ):
            self.enter(entry)
        else:
            self._in_background(auction, partial(self._close_slowly, auction))

    @staticmethod
    def _is_quick(auction: LiveAuction) -> bool:
        """Whether a round takes less time than handing it to a thread, whatever the bids."""
        terms = auction.machine.terms
        return (
            terms.items.small
            and len(terms.items.bundles()) * len(terms.bidders) <= _TINY_MARKET
            and not terms.mechanism.sealed
            and not auction.may_settle_now()
        )

    async def _time_out_slowly(self, auction: LiveAuction, seat: str) -> None:
        bid = await self.slow.do(
            auction, partial(server_bids.timeout_bid, self.session, auction, seat)
        )
        await self.vet(auction, bid, light=False)
        self.enter(bid)

    async def _close_slowly(self, auction: LiveAuction) -> None:
        entry = await self.slow.do(auction, auction.work_out_round)
        if entry.result and auction.treatment.feedback:
            await self._benchmark(auction)
        if not self.announcer.paused:
            self.enter(entry)

    async def _benchmark(self, auction: LiveAuction) -> None:
        """It is only for comparison, so a result can do without."""
        try:
            await self.slow.do(auction, auction.benchmark)
        except DoubletrackError as error:
            log.warning("Group %s's result has no VCG benchmark: %s", auction.group, error)

    async def _play_bot(self, auction: LiveAuction, seat: str) -> None:
        bots = self._bots.setdefault(auction, {})
        bot = bots[seat] = bots.get(seat) or server_bids.new_bot(auction, seat)
        seconds = time_left(auction.deadline, self.clock.now())
        attempts = server_bids.bot_bids(auction, bot, seconds)
        while True:
            try:
                quick = is_quick(bot) and self._is_quick(auction)
                bid = (
                    next(attempts, None)
                    if quick
                    else await think(bot, partial(next, attempts, None))
                )
                if bid is None:
                    raise bot.error("the audit refused each of its bids")
                await self.vet(auction, bid, light=quick)
                return self.enter(bid)
            except Refused as refusal:
                if refusal.code != "inconsistent":
                    raise
            except StrategyError as error:
                if type(bot.strategy) is Strategy:
                    raise
                log.warning("%s; a sincere bot takes its place", error)
                bot = bots[seat] = Bot(Strategy(), bot.seat)
                attempts = server_bids.bot_bids(auction, bot, seconds)

    def _in_background(self, auction: LiveAuction, work: Callable[[], Awaitable[None]]) -> None:
        async def run() -> None:
            try:
                await work()
            except Exception as error:
                # While it was being worked out, a person came back or the host stepped in.
                if not (isinstance(error, Refused) and error.code in ("stale", "repeated")):
                    self._give_up(auction, error)
            finally:
                del self._working[auction]
            self._look_ahead(Change([auction]))

        self._working[auction] = asyncio.create_task(run())

    def _give_up(self, auction: LiveAuction, error: Exception) -> None:
        """Void one auction rather than leave its group waiting for ever."""
        if auction.stopped:
            return
        foreseen = isinstance(error, DoubletrackError)
        log.error("Group %s is voided: %s", auction.group, error, exc_info=not foreseen)
        if not auction.result:
            # Participants read the cause, so it must not quote anyone's bid.
            cause = str(error) if isinstance(error, OutOfTime) else "it met an error"
            self.enter(entries.GaveUp(period=auction.period, group=auction.group, cause=cause))
