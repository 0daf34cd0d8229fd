"""How often a player who only presses Enter has to press it, with the default aid."""

import statistics

from bidder_client.desk.desk import Desk
from bidder_client.seat import take_seat
from doubletrack import Market, Outcome, generate
from doubletrack.wire.messages import Seated
from server.design.setup import for_markets
from server.design.spec import Timing, Treatment
from server.session import entries, server_bids, views
from server.session.state import Session


def enter_only(market: Market) -> tuple[list[str | None], Outcome]:
    """The market on show at each press, as the first seat plays through the session and desk."""
    setup = for_markets([market], Treatment(name="spdt"), Timing())
    session = Session(setup.plan)
    session.apply(entries.Started(schedule=setup.schedule([], 0)), 0)
    (auction,), seat = session.auctions.values(), market.bidders[0]
    seated = views.screen(session, session.people[seat], 0)[0]
    assert isinstance(seated, Seated)
    desk, stops = Desk(seated, take_seat(seated, None)), []
    bots = {name: server_bids.new_bot(auction, name) for name in market.bidders[1:]}
    while not auction.result:
        bid = desk.receive(views.ask(auction, seat, 0))
        while desk.deciding:
            stops.append(desk.market)
            bid = desk.confirm()
        if bid:
            place = {"period": 1, "group": 1, "round": bid.round, "seat": seat}
            session.apply(entries.BidPlaced(source=bid.by, bids=bid.bids, **place), 0)
        for name in list(auction.waiting):
            session.apply(next(server_bids.bot_bids(auction, bots[name])), 0)
        session.apply(auction.work_out_round(), 0)
    return stops, auction.outcome()


def main() -> None:
    games = [enter_only(generate(seed)) for seed in range(100)]
    presses = [len(stops) for stops, _ in games]
    rounds = statistics.median(outcome.rounds for _, outcome in games)
    print(f"Presses: median {statistics.median(presses):g}, at most {max(presses)}")
    print(f"Rounds: median {rounds:g}")


if __name__ == "__main__":
    main()
