from random import Random

import pytest

from doubletrack import InputError, Market, generate
from doubletrack.auction.proxies import Proxies
from doubletrack.bids.checks import legal_bid
from doubletrack.valuations import ranked
from tests.support.markets import as_large, draw, draw_any_values, draw_values, known
from tests.support.oracle import Oracle, dot

FORMS = pytest.mark.parametrize("form", [Market, as_large])
KINDS = pytest.mark.parametrize("values", [draw_values, draw_any_values])


def valuations(form, values, count, top):
    for seed in range(count):
        data = draw(seed, top=top, values=values)
        oracle, market = Oracle(data), form(data)
        for name, table in oracle.tables.items():
            yield Random(seed), oracle, table, market.values[name]


@FORMS
@KINDS
def test_values_and_demand_match_brute_force(form, values):
    for rng, oracle, table, valuation in valuations(form, values, 120, top=3):
        assert {bundle: valuation.value(bundle) for bundle in table} == table
        for _ in range(5):
            prices = tuple(rng.randint(0, 5) for _ in oracle.supply)
            bid, expected = valuation.demand(prices), oracle.demand(table, prices)
            assert {bundle for bundle in table if bundle in bid} == expected
            assert valuation.surplus(prices) == oracle.surplus(table, prices)
            weights = [rng.randint(-3, 3) for _ in prices]
            assert bid.least(weights) == min(dot(weights, bundle) for bundle in expected)
            weights = [rng.choice([0, 1, 1, -1]) for _ in prices]
            assert bid.level(weights) == (len({dot(weights, bundle) for bundle in expected}) == 1)
            assert legal_bid(bid, valuation.items) == bid


@FORMS
@KINDS
def test_steady_is_exactly_how_long_demand_stays_the_same(form, values):
    for rng, oracle, table, valuation in valuations(form, values, 80, top=20):
        prices = [rng.randint(0, 30) for _ in oracle.supply]
        move = tuple(rng.choice([-1, 0, 1] if price >= 15 else [0, 1]) for price in prices)
        path = [[p + t * d for p, d in zip(prices, move, strict=True)] for t in range(15)]
        demands = [oracle.demand(table, point) for point in path]
        expected = next((t for t in range(15) if demands[t] != demands[0]), 15)
        assert valuation.steady(tuple(prices), move, 15) == expected


@FORMS
@pytest.mark.parametrize("scale", [1, 10**7])
def test_proxies_answer_for_everyone_as_brute_force_does_for_each(form, scale):
    longest = 0
    for seed in range(60):
        data, rng = (
            draw(seed, top=40, values=[draw_values, draw_any_values][seed % 2]),
            Random(seed),
        )
        for bidder in data["bidders"]:
            bidder["values"] = {key: value * scale // 9 for key, value in bidder["values"].items()}
        data.pop("seller", None)
        oracle, market = Oracle(data), form(data)
        proxies = Proxies(market.values, market.seller)
        start = tuple(rng.randint(1, 9) * scale for _ in oracle.supply)
        move = tuple(rng.choice([-1, 0, 1]) for _ in start)

        def demands(rounds, oracle=oracle, start=start, move=move):
            prices = [price + rounds * step for price, step in zip(start, move, strict=True)]
            return [oracle.demand(table, prices) for table in oracle.tables.values()]

        bids = [proxies.bids(start)[name] for name in oracle.tables]
        assert [{x for x in oracle.bundles if x in bid} for bid in bids] == demands(0)
        most = min(start)
        assert proxies.steady(start, move, 1) == 1
        rounds = proxies.steady(start, move, most)
        assert demands(rounds - 1) == demands(0), seed
        assert rounds == most or demands(rounds) != demands(0), seed
        longest = max(longest, rounds * (rounds < most))
    assert longest > scale


def test_a_bots_floats_do_not_get_into_the_auctions_sums():
    bid = generate(0).values["A"].demand((0, 0, 7, 7))
    bid.least((0.0, 77.0, 0.0, 0.0))
    assert type(bid.least((0, 77, 0, 0))) is int


def test_scaling_rounds_exactly():
    values = known("locals_and_global").values["C"]
    assert values.scaled(0.29).value((1, 1)) == 58  # In floats, 200 × 0.29 is 57.99…


def test_replace_names_a_bad_field():
    with pytest.raises(InputError, match="cap"):
        known("lone_buyer").values["A"].replace(cap=-1)


@pytest.mark.parametrize("kind", ["additive", "kits"])
def test_skipping_items_of_little_worth_changes_no_demand(kind, monkeypatch):
    for seed in range(60):
        rng = Random(seed)
        values = generate(seed, kind=kind, items=80, max_supply=2, max_cap=4).values["A"]
        base = rng.choice([0, 10, 90])
        prices = tuple(base + rng.randint(0, 12) for _ in range(80))
        quick = values.demand(prices), values.surplus(prices)
        with monkeypatch.context() as patch:
            patch.setattr(ranked, "_FIRST_LOOK", 80)
            thorough = values.replace()
            assert (thorough.demand(prices), thorough.surplus(prices)) == quick
