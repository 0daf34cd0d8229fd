"""The whole session. `apply` is the only way to change it, live or on replay."""

from collections import defaultdict

from doubletrack.errors import Refused
from doubletrack.wire.messages import Said
from server.design.leaks import sheets
from server.design.plan import Plan, Schedule
from server.session import earnings, entries, host_actions, pages, withdrawal
from server.session.change import Change
from server.session.live_auction import LiveAuction
from server.session.matching_group import MatchingGroup, Participant
from server.session.online import Online
from server.session.room import Room


class Session:
    """Everyone, and every auction on a current page. It has no clock, socket or random number."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.people = {name: Participant(name) for name in plan.codes}
        self.codes = dict(plan.codes)
        self.room = Room(self, plan.room) if plan.room else None
        self.online = Online(self, plan.online) if plan.online else None
        self.schedule = Schedule(matching_groups=(), lottery={}) if plan.online else None
        self.matching_groups: list[MatchingGroup] = []
        self.auctions: dict[tuple[int, int], LiveAuction] = {}
        """Those on a current page, by period and group."""
        self.finished_groups: dict[tuple[int, int], list[str]] = {}
        self.paused = False
        self.port = 0
        self.pace = plan.timing.pace
        self.owners: dict[LiveAuction, MatchingGroup] = {}
        self._arrivals = 0
        self.voided: set[int] = set()
        """Periods that the host has voided for everyone."""
        self.alarms: list[str] = []
        self.cancelled = False
        """Ended by the host before it started."""
        self._unplayed: dict[str, set[tuple[int, int]]] = defaultdict(set)
        """With a projector: for each sheet of values, the unfinished auctions that use it."""

    @property
    def finished(self) -> bool:
        """Every period is over, and everyone who is still here has had their last page."""
        return self.cancelled or (
            not self.seating
            and all(
                matching_group.page.kind == "closing" for matching_group in self.matching_groups
            )
            and not any(self.owes_replies(p) and not p.excused for p in self.people.values())
        )

    @property
    def seating(self) -> bool:
        """Whether someone who has no seat yet may still get one."""
        return self.online.open if self.online else self.schedule is None and not self.cancelled

    def waiting(self) -> list[Participant]:
        """Those who are ready for a seat, the first to come first."""
        here = [person for person in self.people.values() if self.is_waiting(person)]
        return sorted(here, key=lambda person: person.arrival or 0)

    def is_waiting(self, person: Participant) -> bool:
        unseated = person.matching_group is None and not person.surplus
        return person.attends and unseated and not self.owes_consent(person)

    def owes_consent(self, person: Participant) -> bool:
        asked = self.plan.texts.consent is not None and not (person.surplus or person.withdrew)
        return asked and not person.consented

    def owes_replies(self, person: Participant) -> bool:
        closing = person.matching_group is not None and person.matching_group.page.kind == "closing"
        asked = bool(self.plan.questionnaire or self.plan.price_list)
        return closing and asked and not (person.replied or person.withdrew)

    def played_elsewhere(self, auction: LiveAuction) -> bool:
        """Whether some of its values are also in another auction, which has yet to end."""
        own = {(auction.period, auction.group)}
        return any(self._unplayed[sheet] - own for sheet in auction.sheets if self._unplayed)

    def check_not_started(self) -> None:
        if self.online:
            raise Refused("not_now", "an online study forms its groups by itself")
        if self.schedule is not None or self.cancelled:
            raise Refused("not_now", f"the session has {'ended' if self.finished else 'started'}")

    def to_seat(self) -> list[str]:
        """Who would play if the session started now: the first to come who are still here."""
        return sorted(person.name for person in self.waiting()[: self.plan.expected])

    def apply(self, entry: entries.Entry, now: float) -> Change:
        """Raises `Refused`, with nothing changed, if the entry is not allowed now."""
        change = self._apply(entry, now)
        if self.online and not isinstance(entry, entries.BidPlaced | entries.RoundClosed):
            self.online.time_waits(now)
        return change

    def _apply(self, entry: entries.Entry, now: float) -> Change:
        match entry:
            case entries.BidPlaced():
                return self._bid(entry)
            case entries.SheetDrafted():
                return pages.draft(self.people[entry.participant], entry)
            case entries.RoundClosed():
                auction = self._auction(entry.period, entry.group)
                auction.close(entry, now)
                return self._ended([auction], now) if auction.result else Change([auction])
            case entries.GaveUp():
                reason = f"the server could not go on: {entry.cause}"
                change = self.stop_auctions([self._auction(entry.period, entry.group)], reason, now)
                self.alarms.append(f"Period {entry.period}, group {entry.group} is void: {reason}")
                return change
            case entries.Opened():
                return self._opened(entry, now)
            case entries.Presence():
                return self._presence(self.people[entry.participant], entry.present, now)
            case entries.Started():
                self.check_not_started()
                return self._seat(entry.schedule, now)
            case entries.GroupFormed():
                return self._seat(entry.schedule, now)
            case entries.HoldEnded():
                matching_group = self.matching_groups[entry.matching_group - 1]
                matching_group.may_be_held = False
                return Change.of([matching_group])
            case entries.Joined():
                return (self.online or self.the_room()).join(entry)
            case entries.Consented():
                return pages.consent(self, self.people[entry.participant])
            case entries.Withdrew():
                return withdrawal.withdraw(self, entry, now)
            case entries.WaitedOut():
                return self.send_away([self.people[entry.participant]])
            case entries.GameBegan():
                return self.the_room().begin(entry.game, now)
            case entries.HandedOver():
                person = self.people[entry.participant]
                person.stand_in, person.timeouts = entry.reason, 0
                return Change.around(person)
            case entries.PageDone():
                person = self.people[entry.participant]
                if self.room and person.matching_group is None:
                    return self.room.note_ready(person, entry.step, now)
                return pages.finish(person, entry.step, now)
            case entries.Advanced():
                matching_group = self.matching_groups[entry.matching_group - 1]
                if entry.step != matching_group.step or not matching_group.reading:
                    raise Refused("stale", "that page cannot be turned")
                matching_group.advance(now, entry.missed)
                return self.pages_turned([matching_group], now)
            case entries.QuizAnswered():
                return pages.answer_quiz(self.people[entry.participant], entry)
            case entries.Drafted():
                return pages.reply(self, self.people[entry.participant], {entry.key: entry.text})
            case entries.Replied():
                return pages.reply(self, self.people[entry.participant], entry.replies, last=True)
            case entries.Chatted():
                return self._chat(self.people[entry.participant], entry.text)
            case entries.HostActed():
                return host_actions.act(self, entry.control, now)
            case entries.Created():
                return Change()

    def the_room(self) -> Room:
        if self.room is None:
            raise Refused("not_now", "this session is not a room")
        return self.room

    def _auction(self, period: int, group: int) -> LiveAuction:
        if (period, group) not in self.auctions:
            raise Refused("stale", f"period {period} is not being played")
        return self.auctions[period, group]

    def _bid(self, bid: entries.BidPlaced) -> Change:
        auction = self._auction(bid.period, bid.group)
        auction.place(bid)
        if name := auction.people.get(bid.seat):
            person = self.people[name]
            person.timeouts = person.timeouts + 1 if bid.source == "timeout" else 0
            earnings.note_bid(auction, person, bid)
        return Change([auction], [self.owners[auction]] * (bid.source == "timeout"))

    def _ended(self, auctions: list[LiveAuction], now: float) -> Change:
        change = Change(auctions, ended=auctions)
        for auction in auctions:
            outcome = auction.outcome()
            self.alarms += auction.alarms()
            for sheet in auction.sheets if self._unplayed else ():
                self._unplayed[sheet].discard((auction.period, auction.group))
            self.finished_groups[auction.period, auction.group] = list(auction.people.values())
            for name in auction.people.values():
                person = self.people[name]
                earnings.note_result(self.plan, auction, outcome, person)
                change.redraw.append(person)
            self.owners[auction].allow_full_time(now)
            change.matching_groups.append(self.owners[auction])
        return change

    def pages_turned(self, matching_groups: list[MatchingGroup], now: float) -> Change:
        self.owners = {
            auction: matching_group
            for matching_group in self.matching_groups
            for auction in matching_group.auctions
        }
        self.auctions = {(auction.period, auction.group): auction for auction in self.owners}
        auctions = [
            auction for matching_group in matching_groups for auction in matching_group.auctions
        ]
        members = [
            member for matching_group in matching_groups for member in matching_group.members
        ]
        if self.room and self.room.is_lesson:
            self.room.auctions += auctions
        if self.room and self.finished:
            members = list(self.people.values())
        voided = [auction for auction in auctions if auction.period in self.voided]
        self.stop_auctions(voided, host_actions.VOIDED, now)
        return Change(auctions, matching_groups, members, voided)

    def stop_auctions(self, auctions: list[LiveAuction], reason: str, now: float) -> Change:
        for auction in auctions:
            auction.stop(reason)
        return self._ended(auctions, now)

    def _opened(self, entry: entries.Opened, now: float) -> Change:
        self.port, self.pace = entry.port, entry.pace
        for person in self.people.values():
            person.present = False
        for matching_group in self.matching_groups:
            matching_group.start_times_afresh(now)
        return Change.of(self.matching_groups)

    def _presence(self, person: Participant, present: bool, now: float) -> Change:
        matching_group = person.matching_group
        if matching_group and matching_group.cut_off:
            matching_group.release(now)
        person.present, person.absent_since = present, now
        if present:
            if person.arrival is None:
                self._arrivals += 1
                person.arrival = self._arrivals
            person.surplus |= not (self.seating or matching_group or self.room)
            if person.stand_in == "absent" and person.missed is None:
                person.stand_in = None
        return Change.around(person)

    def _seat(self, schedule: Schedule, now: float) -> Change:
        if not schedule.matching_groups:
            raise Refused("not_now", "nobody is in the waiting room")
        self.schedule = self.schedule.joined(schedule) if self.schedule else schedule
        earlier = len(self.matching_groups)
        for number, own in enumerate(schedule.matching_groups, earlier + 1):
            for period in own.periods if self.plan.projector and self.plan.is_experiment else ():
                for group in period.groups:
                    for sheet in sheets(group).values():
                        self._unplayed[sheet].add((period.number, group.number))
            members = [self.people[name] for name in own.members]
            self.matching_groups.append(MatchingGroup(number, own, self.plan, members, now))
        change = self.pages_turned(self.matching_groups[earlier:], now)
        if not self.seating:
            change.redraw += self.send_away(list(self.people.values())).redraw
        return change

    def send_away(self, people: list[Participant]) -> Change:
        """Those of them who are here and have no seat get the show-up fee."""
        unseated = [person for person in people if person.attends and person.matching_group is None]
        for person in unseated:
            person.surplus = True
        return Change(redraw=unseated)

    def _chat(self, person: Participant, text: str) -> Change:
        auction = person.auction
        if auction is None or not auction.treatment.chat:
            raise Refused("forbidden", "there is no chat here")
        number = len(auction.chat) + 1
        auction.chat.append(Said(period=auction.period, number=number, seat=person.seat, text=text))
        return Change()
