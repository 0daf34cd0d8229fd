"""A session with no sockets, whose clock stands still until a test moves it."""

from doubletrack.wire import messages as wire
from doubletrack.wire.requests import Control
from server.session import entries, server_bids, views
from server.session.money import payment
from server.session.state import Session


class DryRun:
    def __init__(self, setup):
        self.setup, self.session, self.now = setup, Session(setup.plan), 0.0

    def enter(self, entry):
        return self.session.apply(entry, self.now)

    def arrive(self, *names, present=True):
        for name in names:
            self.enter(entries.Presence(participant=name, present=present))

    def start(self):
        session = self.session
        self.enter(entries.Started(schedule=self.setup.schedule(session.to_seat(), 1)))

    def host(self, action, **fields):
        self.enter(entries.HostActed(control=Control(action=action, **fields)))

    def withdraw(self, name, leave_out=False):
        self.enter(entries.Withdrew(participant=name, leave_out=leave_out))

    def turn_page(self):
        for matching_group in self.session.matching_groups:
            if matching_group.page.kind != "closing":
                self.enter(
                    entries.Advanced(matching_group=matching_group.number, step=matching_group.step)
                )

    def play(self, rounds=10_000):
        """Everyone bids sincerely: people by themselves, unless a bot has their seat."""
        for auction in self.session.auctions.values():
            for _ in range(rounds):
                if auction.result:
                    break
                for seat in list(auction.waiting):
                    bid = next(server_bids.bot_bids(auction, server_bids.new_bot(auction, seat)))
                    person = self.session.people.get(auction.people.get(seat))
                    own = {"source": "person", "client": "test"}
                    self.enter(
                        bid.model_copy(update=own) if person and not person.stand_in else bid
                    )
                self.enter(auction.work_out_round())

    def pay(self, name):
        return payment(self.session, self.session.people[name])

    def shown(self, name, kind=None):
        """The last message of the person's screen, or the one of that kind."""
        person = self.session.people[name]
        if kind is wire.State:
            return views.state(self.session, person, None, self.now)
        screen = views.screen(self.session, person, self.now)
        return next((x for x in screen if isinstance(x, kind)), None) if kind else screen[-1]
