"""The server's own part in each round: bots' bids, timeouts, checking bids, and the close."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from functools import partial

from doubletrack.errors import DoubletrackError, OutOfTime, Refused, StrategyError
from doubletrack.strategy import Bot, Strategy
from server.live.announcer import Announcer
from server.live.slow_work import SlowWork
from server.live.timing import PlayClock
from server.session import due, entries, server_bids
from server.session.live_auction import LiveAuction
from server.session.state import Session
from server.session.views import time_left
from strategies.threads import is_quick, think

log = logging.getLogger("doubletrack")


class RoundWorker:
    """Works out the entries that an auction needs from the server, and hands each to `enter`.

    The auctioneer calls `do_next` when something has fallen due. What is quick is done at once.
    The rest is done in the background, one piece at a time for each auction, and `on_free` is
    called after it. If the work fails, that auction is voided and the others go on.
    """

    def __init__(
        self,
        session: Session,
        clock: PlayClock,
        slow: SlowWork,
        announcer: Announcer,
        enter: Callable[[entries.Entry], None],
        on_free: Callable[[LiveAuction], None],
    ) -> None:
        self._session, self._clock, self._slow, self._announcer = session, clock, slow, announcer
        self._enter, self._on_free = enter, on_free
        self._working: dict[LiveAuction, asyncio.Task[None]] = {}
        self._bots: dict[LiveAuction, dict[str, Bot]] = {}
        self._stopped = False

    def do_next(self, auction: LiveAuction) -> None:
        if auction in self._working:
            return
        try:
            match due.next_for_auction(self._session, auction):
                case due.Due(kind="close"):
                    self._close(auction)
                case due.Due(kind="bot", seat=seat):
                    self._in_background(auction, partial(self._play_bot, auction, seat))
                case due.Due(kind="timeout", seat=seat) if auction.is_quick:
                    self._enter(server_bids.timeout_bid(self._session, auction, seat))
                case due.Due(kind="timeout", seat=seat):
                    self._in_background(auction, partial(self._time_out_slowly, auction, seat))
        except Exception as error:
            self._give_up(auction, error)

    async def vet(self, auction: LiveAuction, bid: entries.BidPlaced, light: bool) -> None:
        """Before `enter`: check the bid in a thread, unless it is `light` and there is no audit."""
        auction.check_wanted(bid)
        if light and auction.treatment.audit == "off":
            return
        try:
            auction.vetted = bid, await self._slow.do(auction, partial(auction.vet, bid))
        except OutOfTime:
            if self._stopped:
                raise Refused("not_now", "the server is stopping") from None
            late = f"checking this bid took over {self._slow.seconds:g} seconds; send a simpler one"
            raise Refused("too_large", late) from None
        finally:
            # If the round has closed meanwhile, that is the true reason for any refusal.
            auction.check_wanted(bid)

    def resume_feedback(self) -> None:
        """Benchmarks are not journalled, so results that are still on show need theirs again."""

        async def restore(auction: LiveAuction) -> None:
            await self._benchmark(auction)
            for name in auction.people.values():
                self._announcer.redraw(self._session.people[name], self._clock.now())

        for auction in self._session.auctions.values():
            if auction.result and auction.treatment.feedback and not auction.stopped:
                self._in_background(auction, partial(restore, auction))

    def forget(self, auction: LiveAuction) -> None:
        """It has ended."""
        self._bots.pop(auction, None)
        self._slow.stop(auction)

    async def idle(self) -> None:
        if self._working:
            await asyncio.wait(self._working.values())

    def stop(self) -> None:
        self._stopped = True
        for task in self._working.values():
            task.cancel()
        self._slow.stop()

    def _close(self, auction: LiveAuction) -> None:
        if auction.is_quick:
            entry = auction.work_out_round()
            if not _needs_benchmark(auction, entry) or auction.benchmark_quickly(entry):
                self._enter(entry)
                return
        self._in_background(auction, partial(self._close_slowly, auction))

    async def _close_slowly(self, auction: LiveAuction) -> None:
        entry = await self._slow.do(auction, auction.work_out_round)
        if _needs_benchmark(auction, entry):
            await self._benchmark(auction)
        if not self._announcer.paused:
            self._enter(entry)

    async def _benchmark(self, auction: LiveAuction) -> None:
        """It is only for comparison, so a result can do without."""
        try:
            await self._slow.do(auction, auction.benchmark)
        except DoubletrackError as error:
            log.warning("Group %s's result has no VCG benchmark: %s", auction.group, error)

    async def _time_out_slowly(self, auction: LiveAuction, seat: str) -> None:
        work = partial(server_bids.timeout_bid, self._session, auction, seat)
        bid = await self._slow.do(auction, work)
        await self.vet(auction, bid, light=False)
        self._enter(bid)

    async def _play_bot(self, auction: LiveAuction, seat: str) -> None:
        bots = self._bots.setdefault(auction, {})
        bot = bots[seat] = bots.get(seat) or server_bids.new_bot(auction, seat)
        seconds = time_left(auction.deadline, self._clock.now())
        attempts = server_bids.bot_bids(auction, bot, seconds)
        while True:
            try:
                quick, attempt = is_quick(bot) and auction.is_quick, partial(next, attempts, None)
                bid = attempt() if quick else await think(bot, attempt)
                if bid is None:
                    raise bot.error("the audit refused each of its bids")
                await self.vet(auction, bid, light=quick)
                return self._enter(bid)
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
                overtaken = isinstance(error, Refused) and error.code in ("stale", "repeated")
                if not overtaken:
                    self._give_up(auction, error)
            finally:
                del self._working[auction]
            self._on_free(auction)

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
            self._enter(entries.GaveUp(period=auction.period, group=auction.group, cause=cause))


def _needs_benchmark(auction: LiveAuction, closing: entries.RoundClosed) -> bool:
    return closing.result is not None and auction.treatment.feedback
