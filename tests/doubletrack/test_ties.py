from collections import Counter

import pytest

from doubletrack import Market, run
from doubletrack.auction.rules import Rules
from doubletrack.simulate import Simulation
from tests.support.markets import as_large, best, draw, written
from tests.support.oracle import Oracle

EQUALS = written("a", A=best(1, a=5), B=best(1, a=5), C=best(1, a=5))


def winners(market, mechanism, **rules):
    outcomes = [run(market, mechanism, seed=seed, **rules) for seed in range(90)]
    return Counter(name for each in outcomes for name, won in each.allocation.items() if won)


@pytest.mark.parametrize(
    ("form", "mechanism"),
    [(Market, "vcg"), (Market, "spdt"), (Market, "dda-published"), (as_large, "flow")],
)
def test_equal_bids_win_about_equally_often_only_when_asked_to(form, mechanism):
    market = form(EQUALS)
    assert len(winners(market, mechanism)) == 1
    drawn = winners(market, mechanism, ties="random")
    assert sorted(drawn) == ["A", "B", "C"]
    assert min(drawn.values()) >= 20


@pytest.mark.parametrize("mechanism", ["spdt", "vcg"])
def test_a_lot_changes_no_payoff(mechanism):
    for seed in range(60):
        data = draw(seed, top=3)
        outcome = run(Market(data), mechanism, ties="random", seed=seed)
        assert outcome.payoffs == Oracle(data).vcg_payoffs()


def test_the_drawn_order_does_not_show_in_the_bids():
    for seed in range(10):
        rounds = Simulation(Market(EQUALS), Rules(ties="random", seed=seed), {}).rounds()
        assert list(next(rounds).markets["main"].bids) == ["A", "B", "C"]
