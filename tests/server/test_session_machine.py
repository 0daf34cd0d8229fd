"""Any order of joins, bids, timeouts, pauses, disconnects and restarts."""

import asyncio
import contextlib
import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from doubletrack.errors import Refused
from doubletrack.wire.bids import MarketBid
from doubletrack.wire.requests import Control
from server.journal import replay
from server.session import entries, views, watching
from server.session.money import payments
from tests.support.live import experiment_setup, hosting

PEOPLE = st.sampled_from(["P01", "P02", "P03", "P04", "P05"])
BUNDLES = st.sets(st.tuples(st.integers(0, 1), st.integers(0, 1)), min_size=1)


def picture(session):
    """Everything that anyone could be shown or paid, and the deadlines."""
    return (
        [
            (views.screen(session, p, 0), views.state(session, p, None, 0), p.timeouts)
            for p in session.people.values()
        ],
        watching.overview(session, str(session.paused), 0, host=True, solving={}),
        [watching.auction_so_far(auction, host=True) for auction in session.auctions.values()],
        payments(session),
    )


class LabSession(RuleBasedStateMachine):
    """The real auctioneer, with its timers and a real journal. Only time is pushed by hand."""

    def __init__(self):
        super().__init__()
        self.temporary = tempfile.TemporaryDirectory()
        self.folder, self.loop = Path(self.temporary.name), asyncio.new_event_loop()
        self.errors = []
        self.loop.set_exception_handler(lambda loop, context: self.errors.append(context))
        treatments = [
            {"name": "clock", "quiz": [], "patience": 2, "labelled": False, "audit": "warn"},
            {"name": "sealed", "mechanism": "vcg", "quiz": []},
        ]
        self.setup = experiment_setup(
            self.folder,
            treatments=treatments,
            values={"items": 2, "max_value": 4},
            matching="stranger",
        )
        self.open()
        for name in ("P01", "P02", "P03"):
            self.presence(name, present=True)

    def open(self):
        self.stack = contextlib.AsyncExitStack()
        self.hosted = self.loop.run_until_complete(
            self.stack.enter_async_context(hosting(self.setup, self.folder))
        )

    def do(self, action):
        async def act():
            with contextlib.suppress(Refused):
                action(self.hosted.auctioneer)
            for _ in range(20):
                await asyncio.sleep(0)

        self.loop.run_until_complete(act())

    @rule(name=PEOPLE, present=st.booleans())
    def presence(self, name, present):
        self.do(lambda live: live.enter(entries.Presence(participant=name, present=present)))

    @precondition(lambda self: self.hosted.session.schedule is None)
    @rule()
    def start_and_read(self):
        self.do(lambda live: live.start())
        self.everyone_reads()

    @rule()
    def everyone_reads(self):
        for person in self.hosted.session.people.values():
            done = entries.PageDone(
                participant=person.name,
                step=person.matching_group.step if person.matching_group else 0,
            )
            self.do(lambda live, done=done: live.enter(done))

    @rule(name=PEOPLE, bundles=BUNDLES, lateness=st.sampled_from([0, 0, 0, 1]))
    def bid(self, name, bundles, lateness):
        person = self.hosted.session.people[name]
        if auction := person.auction:
            bid = MarketBid(
                markets=tuple(auction.snapshot.questions[person.seat]), bundles=tuple(bundles)
            )
            place = {
                "period": auction.period,
                "group": auction.group,
                "round": auction.snapshot.round - lateness,
            }
            entry = entries.BidPlaced(seat=person.seat, source="person", bids=(bid,), **place)
            self.do(lambda live: live.enter(entry))

    @rule(seconds=st.sampled_from([10, 31, 121]))
    def time_passes(self, seconds):
        def push(live):
            if not live.session.paused:
                live.clock._base += seconds
                live.look_ahead_everywhere()

        self.do(push)

    @rule(
        action=st.sampled_from(
            ["pause", "resume", "resume", "extend", "hand-to-bot", "hand-back", "void"]
        ),
        name=PEOPLE,
        group=st.sampled_from([1, 2]),
    )
    def host_acts(self, action, name, group):
        self.do(lambda live: live.control(Control(action=action, participant=name, group=group)))

    @rule()
    def restart(self):
        self.loop.run_until_complete(self.stack.aclose())
        self.open()

    @invariant()
    def replaying_the_journal_gives_the_live_state(self):
        self.loop.run_until_complete(self.compare())
        assert self.errors == []

    async def compare(self):
        recorder = self.hosted.auctioneer.recorder
        while recorder._committed != recorder._made:
            await recorder.settled()
        *_, (replayed, _, _) = replay(self.folder / "journal.db")
        assert picture(replayed) == picture(self.hosted.session)

    def teardown(self):
        self.loop.run_until_complete(self.stack.aclose())
        self.loop.close()
        self.temporary.cleanup()


TestLabSession = LabSession.TestCase
TestLabSession.settings = settings(
    max_examples=25, stateful_step_count=35, deadline=None, derandomize=True, database=None
)
