"""Any move of greatest gain will do, as the papers prove. Checked against brute force."""

from itertools import product

import pytest

from doubletrack import InputError, Market, run
from doubletrack.auction.rules import Rules
from doubletrack.simulate import Simulation
from tests.support.effort import EFFORT
from tests.support.markets import as_large, best, draw, written
from tests.support.oracle import Oracle, gain


@pytest.mark.parametrize("form", [Market, as_large])
@pytest.mark.parametrize("rule", ["largest", "random"])
def test_spdt_is_walrasian_and_pays_vcg(form, rule):
    lone = other_prices = 0
    for seed in range(16 * EFFORT):
        data = draw(seed, starts=seed % 2, top=6)
        oracle, outcome = Oracle(data), run(form(data), f"spdt:{rule}", seed=seed)
        assert outcome.status == "cleared", seed
        assert oracle.is_equilibrium(outcome.model_dump()), seed
        assert outcome.payoffs == oracle.vcg_payoffs(), seed
        lone += len(data["bidders"]) == 1
        other_prices += outcome.prices != run(Market(data), "idt").prices
    assert lone
    assert other_prices


@pytest.mark.parametrize("name", ["ascend", "descend", "two-phase", "greedy", "dda"])
def test_the_other_steepest_rules_end_at_an_equilibrium_as_soon(name):
    for seed in range(6 * EFFORT):
        one_way, rule = name in ("ascend", "descend"), ("largest", "random")[seed % 2]
        data = draw(seed, tracks=1 + (name == "dda"), starts=not one_way, top=6)
        oracle, outcome = Oracle(data), run(Market(data), f"{name}:{rule}+vcg")
        assert oracle.is_equilibrium(outcome.model_dump()), seed
        assert outcome.payoffs == oracle.vcg_payoffs(), seed
        if name != "two-phase":
            assert outcome.price_steps == run(Market(data), name).price_steps, seed


def best_moves(oracle, prices, way):
    """Of those that lower no price below zero."""
    bids = [oracle.demand(table, prices) for table in (*oracle.tables.values(), oracle.seller)]
    steps = [way if track == 1 else -way for track in oracle.tracks]
    moves = product(*({0, max(step, -price)} for step, price in zip(steps, prices, strict=True)))
    gains = {move: gain(bids, move, oracle.supply) for move in moves}
    return [move for move, each in gains.items() if each == max(gains.values()) > 0]


@pytest.mark.parametrize("form", [Market, as_large])
def test_every_move_is_a_best_one_and_the_largest_is_the_largest(form):
    between = 0
    for seed, rule in product(range(16 * EFFORT), ["largest", "random"]):
        data = draw(seed, starts=True, top=6)
        oracle = Oracle(data)
        for played in Simulation(form(data), Rules(mechanism=f"idt:{rule}"), {}).rounds():
            if (main := played.markets["main"]).move:
                moves = sorted(best_moves(oracle, main.prices, main.way), key=lambda m: -m.count(0))
                assert main.move in (moves[-1:] if rule == "largest" else moves), seed
                between += main.move in moves[1:-1]
    assert between


@pytest.mark.parametrize("form", [Market, as_large])
@pytest.mark.parametrize("rule", ["largest", "random"])
def test_a_lone_bidder_is_not_caught_by_a_price_below_zero(form, rule):
    """Without A, the seller is alone. She keeps a at 0, while b is still falling."""
    data = written("/a /b", A=best(1, a=1))
    data["items"][0]["start_price"], data["items"][1]["start_price"] = 0, 9
    oracle = Oracle(data)
    alone = [oracle.demand(oracle.seller, (0, 9))]
    assert gain(alone, (-1, -1), oracle.supply) == gain(alone, (0, -1), oracle.supply) > 0
    outcome = run(form(data), f"spdt:{rule}")
    assert (outcome.status, outcome.payoffs) == ("cleared", {"A": 1})


def test_random_moves_follow_the_seed():
    """While a is fought over, raising b gains nothing and loses nothing."""
    market = Market(written("a b", A=best(2, a=9, b=9), B=best(1, a=6)))
    outcomes = [run(market, "idt:random", seed=seed).to_json() for seed in (*range(8), 0)]
    assert outcomes[0] == outcomes[-1]
    assert len(set(outcomes)) > 1


@pytest.mark.parametrize(
    ("name", "message"),
    [("flow:largest", "flow takes no set rule"), ("idt:largst", "did you mean 'largest'")],
)
def test_a_rule_that_is_not_offered_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        run(Market(draw(0)), name)
