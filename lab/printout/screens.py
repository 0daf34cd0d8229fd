"""Sample screens, drawn by the real pages from a session that bots play in memory."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from doubletrack.errors import Refused
from doubletrack.strategy import Bot
from doubletrack.wire import messages as wire
from lab.hosting.web_settings import Settings
from lab.web.live import Hello, Tap
from lab.web.seat import SeatPage
from server.design.plan import Schedule
from server.design.questions import PRICE_LIST
from server.design.setup import Setup
from server.session import entries, server_bids, study_views, views
from server.session.live_auction import LiveAuction
from server.session.matching_group import Participant
from server.session.state import Session

_SEED = 0
"""Never the session's own, since the page is handed round."""
_NOWHERE = Settings(
    auctioneer="", reach=entries.Reach(), journal="", is_room=False, address="", socket_port=0
)


class Screen(NamedTuple):
    caption: str
    html: str


class Sample:
    """One matching group, seen by its first member. It plays one period of each treatment."""

    def __init__(self, setup: Setup, treatments: list[int]) -> None:
        assert setup.design
        full = setup.design.full_schedule(_SEED)
        matching_group = next(
            c for c in full.matching_groups if c.periods[0].treatment in treatments
        )
        shown = {period.treatment: period for period in matching_group.periods if period.paid}
        periods = tuple(
            each.model_copy(update={"number": n}) for n, each in enumerate(shown.values(), 1)
        )
        self._schedule = Schedule(
            matching_groups=(matching_group.model_copy(update={"periods": periods}),),
            lottery=dict.fromkeys(
                matching_group.members, tuple(period.number for period in periods)
            ),
            dice=full.dice,
        )
        names = [*matching_group.members, "P00"]
        self._session = Session(setup.plan.model_copy(update={"codes": dict.fromkeys(names, "")}))
        self._me, self._spare = (self._session.people[name] for name in (names[0], names[-1]))
        for person in self._session.people.values():
            self._enter(entries.Presence(participant=person.name, present=True))
            person.consented = True

    def _enter(self, entry: entries.Entry) -> None:
        self._session.apply(entry, 0)

    def _screen(self, caption: str, person: Participant, *taps: str) -> Screen:
        page, session = SeatPage(_NOWHERE, Hello()), self._session
        welcome = wire.Welcome(
            protocol=1, role="bidder", session=session.plan.title, participant=person.name
        )
        for message in [
            welcome,
            *views.screen(session, person, 0),
            *study_views.study(session, person),
        ]:
            page.receive(message)
        for tap in taps:
            page.act(Tap(do=tap))
        html, seconds = (page.view() or {})["html"], round(page.visit.seconds_left or 0)
        return Screen(caption, html.replace("<b data-own></b>", f"<b>{seconds}</b>"))

    def before(self) -> list[Screen]:
        return [self._screen("Waiting", self._me), self._screen("Leaving", self._me, "leaving")]

    def parts(self) -> Iterator[tuple[int, list[Screen]]]:
        """Each treatment's number, and its screens."""
        self._enter(entries.GroupFormed(schedule=self._schedule))
        (matching_group,) = self._session.matching_groups
        while period := matching_group.page.period:
            self._enter(entries.Advanced(matching_group=1, step=matching_group.step))
            bidding = self._screen("Bidding", self._me)
            self._play()
            yield period.treatment, [bidding, self._screen("A result", self._me)]
            self._enter(entries.Advanced(matching_group=1, step=matching_group.step))

    def _play(self) -> None:
        for auction in self._session.auctions.values():
            bots = {seat: server_bids.new_bot(auction, seat) for seat in auction.market.bidders}
            while not auction.result:
                for seat in list(auction.waiting):
                    self._bid(auction, bots[seat])
                self._enter(auction.work_out_round())

    def _bid(self, auction: LiveAuction, bot: Bot) -> None:
        for bid in server_bids.bot_bids(auction, bot):
            with suppress(Refused):  # By the audit. Its last try passes.
                # With a client's name, it counts as a person's.
                self._enter(bid.model_copy(update={"client": "sample"}))
                return

    def after(self) -> list[Screen]:
        me = self._me
        if price_list := self._session.plan.price_list:
            self._enter(
                entries.Drafted(participant=me.name, key=PRICE_LIST, text="A" * price_list.rows)
            )
        me.replied = True
        screens = [self._screen("The last page", me)]
        self._session.send_away([self._spare])
        screens.append(self._screen("For someone who got no seat", self._spare))
        me.withdrew, me.left_out = "early", True
        return [*screens, self._screen("For someone who withdrew", me)]
