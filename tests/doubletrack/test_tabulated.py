"""The benchmark from tables is the solver's benchmark, wherever it is given at all."""

from doubletrack import Market, generate, run
from doubletrack.audit.benchmark import benchmark
from doubletrack.audit.tabulated import tabulated_benchmark
from tests.support.markets import best, draw, draw_any_values, draw_values, written
from tests.support.oracle import Oracle


def test_it_agrees_with_the_oracle_and_the_solver_and_declines_an_inefficient_outcome():
    given = declined = 0
    for seed in range(60):
        data = draw(seed, most_items=3, values=draw_any_values if seed % 2 else draw_values)
        market, oracle = Market(data), Oracle(data)
        outcome = run(market, "spdt")
        found = tabulated_benchmark(market, outcome)
        if outcome.welfare == oracle.welfare():
            given += 1
            assert found.vcg_payoffs == oracle.vcg_payoffs()
            assert found == benchmark(market, outcome)
        else:
            declined += 1
            assert found is None
    assert given > 30 and declined > 2


def test_it_declines_a_market_with_many_bundles():
    market = Market(written("a:9 b:9 c:9", A=best(1, a=1)))
    assert tabulated_benchmark(market, run(market, "idt")) is None
    assert tabulated_benchmark(generate(0), run(generate(0), "idt"))
