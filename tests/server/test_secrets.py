"""What a treatment hides stays hidden."""

from collections import Counter

import pytest

from doubletrack.errors import Refused
from doubletrack.wire.bids import MarketBid
from doubletrack.wire.requests import Control
from server.design.doubts import doubts
from server.design.loading import FIRST_RELEASE, load_design
from server.session import entries, server_bids, views, watching
from server.session.state import Session
from tests.support.live import client, experiment_file, experiment_setup, hosting, market_setup
from tests.support.markets import best, written


def begun(setup, people=()):
    session = Session(setup.plan)
    for name in people:
        session.apply(entries.Presence(participant=name, present=True), 0)
    session.apply(entries.Started(schedule=setup.schedule(list(people), setup.plan.seed)), 0)
    for matching_group in session.matching_groups if people else ():
        session.apply(entries.Advanced(matching_group=matching_group.number, step=0), 0)
    return session


def known_rivals(design):
    return [each for each in doubts(design) if "a rival holds values" in each]


def test_classroom_no_longer_deals_a_rival_a_sheet_that_you_have_held():
    (warning,) = known_rivals(load_design(str(FIRST_RELEASE / "classroom.toml")))
    assert 35 <= int(warning.split("%")[0].split()[-1]) <= 60
    schedule = load_design("classroom").full_schedule()
    markets = [
        group.market.to_json()
        for matching_group in schedule.matching_groups
        for period in matching_group.periods
        for group in period.groups
    ]
    assert len(set(markets)) == len(markets) == 54


@pytest.mark.parametrize(
    ("keys", "reveal", "warned"),
    [
        ({"matching": "stranger"}, "nothing", True),
        ({"matching": "partner"}, "nothing", False),
        ({"matching": "partner"}, "bids", True),
        ({"matching": "stranger", "design": "between"}, "bids", False),
        ({"values": {"table": "v.csv", "max_price": 9}, "design": "between"}, "nothing", True),
    ],
)
def test_check_warns_wherever_a_rivals_values_have_been_seen(tmp_path, keys, reveal, warned):
    (tmp_path / "v.csv").write_text("period,bidder,oak\n1,A,3\n1,B,4\n2,A,4\n2,B,5\n")
    treatments = [{"name": name, "reveal": reveal} for name in "xy"]
    path = experiment_file(tmp_path, participants=8, paid_periods=2, treatments=treatments, **keys)
    assert bool(known_rivals(load_design(path))) == warned


def test_a_refusal_names_the_main_market_no_more_often_than_another():
    """Each two of these bids contradict each other, so which are named is the audit's choice."""
    wants = zip("BCDE", "aabb", strict=True)
    bots = {name: best(1, **{item: 9}) | {"strategy": "sincere"} for name, item in wants}
    named = Counter()
    for _ in range(60):
        setup = market_setup(
            written("a b", A=best(1, a=9), **bots), audit="refuse", labelled=False, reveal="nothing"
        )
        session = begun(setup)
        auction = session.auctions[1, 1]
        session.apply(server_bids.timeout_bid(session, auction, "A"), 0)
        for seat in "BCDE":
            session.apply(
                next(server_bids.bot_bids(auction, server_bids.new_bot(auction, seat))), 0
            )
        session.apply(auction.work_out_round(), 0)
        asked = auction.snapshot.questions["A"]
        bids = [MarketBid(markets=(market,), bundles=((0, 0), (1, 1))) for market in asked]
        bids = [
            bid.model_copy(update={"bundles": (asked[bid.markets[0]],)})
            if "main" not in bid.markets
            else bid
            for bid in bids
        ]
        with pytest.raises(Refused) as refusal:
            session.apply(
                entries.BidPlaced(period=1, group=1, round=2, seat="A", source="person", bids=bids),
                0,
            )
        named.update(
            m for m, alias in auction.aliases["A"].items() if alias in refusal.value.detail
        )
    assert len(named) == 5
    assert named["main"] < 55


async def test_without_labels_nobody_learns_who_is_waited_for_or_which_market_stalled(tmp_path):
    data = written("a:2", A=best(1, a=9), B=best(1, a=9))
    setup = market_setup(data, labelled=False, reveal="nothing", patience=1)
    async with (
        hosting(setup, tmp_path) as hosted,
        client(hosted, "A") as a,
        client(hosted, "B") as b,
        client(hosted) as public,
    ):
        assert (await public.next("overview"))["groups"][0]["waiting"] == []
        for each in (a, b):
            ask = await each.next("ask")
            assert (await each.next("state"))["waiting"] == []
            await each.bid(ask, [[2]])
        for _ in range(2):
            for each in (a, b):
                ask = await each.next("ask")
                await each.bid(ask, [[2 * (ask["round"] % 2)]])
        assert (await a.next("result"))["reason"] == "one of the markets stalled"


@pytest.mark.parametrize("same", [True, False])
def test_the_projector_shows_no_values_that_another_arm_has_yet_to_finish(tmp_path, same):
    arms = [{"name": "open", "reveal": "named-bids", "quiz": []}, {"name": "closed", "quiz": []}]
    values = {"max_value": 60, "same_across_treatments": same}
    keys = {"design": "between", "projector": True, "treatments": arms, "values": values}
    session = begun(experiment_setup(tmp_path, **keys), ["P01", "P02", "P03", "P04"])
    first, second = session.auctions.values()
    assert [watching.may_watch(session, each, host=False) for each in (first, second)] == [
        not same
    ] * 2
    assert watching.may_watch(session, first, host=True)
    session.apply(entries.HostActed(control=Control(action="void", group=second.group)), 0)
    assert watching.may_watch(session, first, host=False)
    warnings = doubts(load_design(experiment_file(tmp_path, **keys)))
    assert any("the projector" in each for each in warnings) == same


def test_a_seats_seed_says_nothing_of_the_experiments(tmp_path):
    (tmp_path / "v.csv").write_text("period,bidder,oak\n1,A,3\n")
    seeds = set()
    for seed in (1, 2):
        keys = {"participants": 2, "group_size": 1, "values": {"table": "v.csv", "max_price": 9}}
        session = begun(experiment_setup(tmp_path, seed=seed, **keys), ["P01", "P02"])
        seeds |= {
            (name, views.screen(session, session.people[name], 0)[0].seed)
            for name in ("P01", "P02")
        }
    assert len(seeds) == len({seed for _, seed in seeds}) == 2
