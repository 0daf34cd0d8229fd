"""Widened and struck bids, and who is to blame for frozen prices, against brute force."""

from random import Random

import pytest

from doubletrack import Market
from doubletrack.bids import amend
from doubletrack.bids.bid import ListBid, UnionBid
from doubletrack.bids.exchange import exchangeable
from doubletrack.solvers.demand import Demand
from tests.support import oracle
from tests.support.markets import as_large, draw, draw_any_values, draw_values


def members(bid, items):
    return {bundle for bundle in oracle.box(items.supply) if bundle in bid}


def some_bids(seed, form):
    """For each bidder, the union of their demand at up to three prices; and the seller's."""
    rng = Random(seed)
    market = form(draw(seed, top=3, values=rng.choice([draw_values, draw_any_values])))

    def demand(values):
        return values.demand([rng.randint(0, 3) for _ in market.items.names])

    parts = [[demand(v) for _ in range(rng.randint(1, 3))] for v in market.values.values()]
    return market.items, [*parts, [demand(market.seller)]]


@pytest.mark.parametrize("form", [Market, as_large])
def test_unions_and_strikes_hold_the_right_bundles(form):
    for seed in range(120):
        items, everyones = some_bids(seed, form)
        barred = Random(seed).sample(range(len(items)), 1)
        for parts in everyones:
            whole = set().union(*(members(part, items) for part in parts))
            assert members(amend.union(*parts), items) == whole
            left = amend.struck(amend.union(*parts), barred)
            assert (members(left, items) if left else None) == (
                {bundle for bundle in whole if not bundle[barred[0]]} or None
            )


def test_every_solver_takes_a_union_of_compact_bids():
    unions = 0
    for seed in range(80):
        items, everyones = some_bids(seed, as_large)
        demand = Demand(items, items.signs)
        demand.bids = [amend.union(*parts) for parts in everyones]
        unions += sum(isinstance(bid, UnionBid) for bid in demand.bids)
        sets = [members(bid, items) for bid in demand.bids]
        assert demand.best_move(1) == oracle.smallest_best_move(sets, items.signs, items.supply)
        shares = demand.allocate()
        assert (shares is not None) == oracle.can_allocate(sets, items.supply)
        assert not shares or all(x in bid for x, bid in zip(shares, sets, strict=True))
    assert unions > 50


def test_the_exchange_property():
    verdicts = []
    for seed in range(1_500):
        rng = Random(seed)
        signs = [rng.choice([1, -1]) for _ in range(rng.randint(1, 3))]
        box = oracle.box([rng.randint(1, 2) for _ in signs])
        bid = rng.sample(box, rng.choice([rng.randint(1, len(box)), len(box) - 1, 2]))
        verdicts.append(exchangeable(bid, signs))
        assert verdicts[-1] == oracle.exchangeable(bid, signs), seed
    assert 300 < sum(verdicts) < 1_200


@pytest.mark.parametrize("form", [Market, as_large])
def test_frozen_prices_are_always_pinned_on_a_bid_that_lacks_it(form):
    frozen = 0
    for seed in range(1_500):
        items, everyones = some_bids(seed, form)
        rng, box = Random(seed), oracle.box(items.supply)
        bids = [amend.union(*parts) for parts in everyones[-3:]]
        bids.insert(0, ListBid(tuple(sorted({box[0], box[-1], rng.choice(box)}))))
        sets = [members(bid, items) for bid in bids]
        ways = [items.signs, [-sign for sign in items.signs]]
        if oracle.can_allocate(sets, items.supply) or any(
            oracle.smallest_best_move(sets, signs, items.supply)[0] for signs in ways
        ):
            continue
        frozen += 1
        demand = Demand(items, items.signs)
        demand.bids = bids
        named = demand.misfits()
        assert named, seed
        assert not any(oracle.exchangeable(sets[place], items.signs) for place in named), seed
    assert frozen > 20
