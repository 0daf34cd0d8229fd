import json
import pickle
from collections import defaultdict
from itertools import pairwise

import pytest

from doubletrack import Market, Outcome, generate, run
from doubletrack.auction.mechanisms import MECHANISMS
from doubletrack.wire.bids import WireBid
from tests.support.markets import as_large, best, draw, known, written
from tests.support.oracle import Oracle, gain, minus

CHAIRS = Market(written("a:3", A=best(3, a=10), B=best(1, a=7), C=best(2, a=2)))
LISTS = ("prices", "bids", "bills", "lyapunov", "remedies")


def paths(history):
    """Prices by market and round."""
    found = defaultdict(lambda: defaultdict(tuple))
    for row in history.prices:
        found[row["market"]][row["round"]] += (row["price"],)
    return found


def bundles(oracle, text):
    return {tuple(map(each.split("+").count, oracle.names)) for each in text.split("|")}


def column(records, key, **where):
    return [row[key] for row in records if where.items() <= row.items()]


def checked(market, mechanism, bots, **rules):
    """The outcome, once what holds for any history has been seen to hold."""
    plain = run(market, mechanism, bots, **rules)
    outcome = run(market, mechanism, bots, history=True, **rules)
    assert plain.history is None
    assert outcome == plain
    assert (outcome.to_json(), repr(outcome)) == (plain.to_json(), repr(plain))
    for name in LISTS:
        records = getattr(outcome.history, name)
        assert json.loads(json.dumps(records)) == records
        assert {type(cell) for row in records for cell in row.values()} <= {
            int,
            str,
            bool,
            type(None),
        }
        assert column(records, "round") == sorted(column(records, "round"))
    bills = outcome.history.bills
    assert len(bills) == outcome.rounds * len(market.bidders)
    assert {row["bidder"]: row["bill"] for row in bills} == outcome.payments
    return outcome


@pytest.mark.parametrize("mechanism", [*MECHANISMS, "spdt+guard", "flow+vcg+guard"])
def test_every_mechanism_has_a_history_that_changes_nothing(mechanism):
    for bots in ({}, {"A": "shade:0.5"}, {"B": "tremble:0.3"}):
        outcome = checked(CHAIRS, mechanism, bots)
        if outcome.status == "cleared" and outcome.prices:
            first = outcome.history.prices[0]["market"]
            assert column(outcome.history.prices, "price", market=first)[-1] == outcome.prices["a"]


@pytest.mark.parametrize("seed", range(25))
def test_a_sincere_history_against_the_oracle(seed):
    data = draw(seed, starts=seed % 2)
    oracle, history = Oracle(data), checked(Market(data), "spdt", {}).history
    bids = defaultdict(dict)
    for row in history.bids:
        assert (row["sincere"], row["regret"]) == (True, 0)
        bids[row["market"], row["round"]][row["bidder"]] = bundles(oracle, row["bid"])
    for market, path in paths(history).items():
        absent = market.removeprefix("without ")
        tables = {name: table for name, table in oracle.tables.items() if name != absent}
        falling = column(history.lyapunov, "lyapunov", market=market)
        for number, prices in path.items():
            demands = {name: oracle.demand(table, prices) for name, table in tables.items()}
            assert bids[market, number] == demands
            surplus = sum(oracle.surplus(t, prices) for t in (*tables.values(), oracle.seller))
            assert falling[number - 1] == surplus + sum(map(int.__mul__, prices, oracle.supply))
        for (number, prices), (_, after) in pairwise(path.items()):
            sets = [*bids[market, number].values(), oracle.demand(oracle.seller, prices)]
            fall = falling[number - 1] - falling[number]
            assert fall == gain(sets, minus(after, prices), oracle.supply) > 0
        assert falling[-1] == oracle.welfare(without=absent)


@pytest.mark.parametrize("seed", range(25))
def test_the_running_bill_becomes_the_vcg_payment_by_itself(seed):
    """The rebate is L⁻ⁱ(p) − L⁻ⁱ(p⁻ⁱ), so the last bill need not be copied from the payment."""
    data = draw(seed, least_bidders=2)
    oracle, outcome = Oracle(data), run(Market(data), history=True)
    path, payoffs = paths(outcome.history), oracle.vcg_payoffs()

    def without(bidder, market, number):
        prices = path[market][min(number, len(path[market]))]
        others = [table for name, table in oracle.tables.items() if name != bidder]
        surplus = sum(oracle.surplus(table, prices) for table in (*others, oracle.seller))
        return surplus + sum(map(int.__mul__, prices, oracle.supply))

    for row in outcome.history.bills:
        number, name = row["round"], row["bidder"]
        gap = without(name, "main", number) - without(name, f"without {name}", number)
        assert row["rebate"] == gap
        assert row["bill"] == row["cost"] - gap
        if number == outcome.rounds:
            won = oracle.bundle(outcome.allocation[name])
            assert row["bill"] == oracle.tables[name][won] - payoffs[name]


def test_bills_on_a_binding_clock():
    """A clinches one chair at 0 and one at 2. The third costs the price, and C leaves at 2."""
    market = Market(written("a:3", A=best(3, a=10), B=best(1, a=5), C=best(1, a=2)))
    bills = run(market, "clinch", history=True).history.bills
    assert column(bills, "bill", bidder="A") == [0, 2, 4, 5, 6, 7]
    assert column(bills, "bill", bidder="C") == [0, 1, 0, 0, 0, 0]


def test_a_lie_is_judged_by_true_values():
    bids = run(CHAIRS, "idt", {"A": "shade:0.5"}, history=True).history.bids
    assert column(bids, "sincere", bidder="A") == [True] * 5 + [False]
    assert bids[-3] == {
        "round": 6,
        "market": "main",
        "bidder": "A",
        "bid": "nothing|a|a+a|a+a+a",
        "sincere": False,
        "regret": 15,
    }


def test_a_sealed_history_holds_the_sheets():
    history = run(CHAIRS, "vcg", {"A": "shade:0.5"}, history=True).history
    assert history.prices == history.lyapunov == []
    assert json.loads(history.bids[0]["bid"])["values"] == {"a": 5}
    assert column(history.bids, "sincere", market="sealed") == [False, True, True]


@pytest.mark.parametrize(("on_stall", "status"), [("void", "void"), ("settle", "settled")])
def test_a_stalled_auction_keeps_its_history(on_stall, status):
    outcome = checked(known("no_equilibrium"), "spdt", {}, on_stall=on_stall, penalty=3)
    assert outcome.status == status
    assert outcome.history.prices[-1]["round"] == outcome.rounds > 1


def test_the_guards_remedies_and_bounds():
    outcome = checked(
        generate(1, max_value=12), "spdt+guard", {"A": "random", "B": "drop-ties", "C": "stall"}
    )
    assert outcome.history.remedies == outcome.model_dump()["remedies"] != []
    bills = outcome.history.bills
    assert all(0 <= row["bill"] <= row["cost"] for row in bills)
    assert any(row["bill"] != row["cost"] - row["rebate"] for row in bills)


@pytest.mark.parametrize("seed", range(8))
def test_compact_bids_tell_the_same_story_as_lists(seed):
    data = draw(seed, least_bidders=2)
    market, oracle = as_large(data), Oracle(data)
    large = checked(market, "spdt", {"A": "shade"}).history
    small = run(Market(data), "spdt", {"A": "shade"}, history=True).history
    assert (large.prices, large.lyapunov) == (small.prices, small.lyapunov)
    assert column(large.bills, "rebate") == column(small.bills, "rebate")
    for compact, listed in zip(large.bids, small.bids, strict=True):
        if compact["bid"].startswith("{"):
            bid = WireBid.model_validate_json(compact["bid"]).bid(market.items)
            assert {x for x in oracle.bundles if x in bid} == bundles(oracle, listed["bid"])


def test_a_history_can_be_sent_between_processes_but_not_in_json():
    outcome = run(CHAIRS, history=True)
    assert pickle.loads(pickle.dumps(outcome)).history.bids == outcome.history.bids
    assert "history" not in json.dumps(Outcome.model_json_schema())
    assert len(repr(outcome.history)) < 80
    assert outcome != run(CHAIRS, "idt")
