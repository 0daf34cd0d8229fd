"""Slips in a bot or a script that would otherwise give a wrong result, or a baffling error."""

import warnings

import pytest

from doubletrack import GroupStrategy, InputError, Strategy, StrategyError, benchmark, generate, run


@pytest.mark.parametrize(
    ("name", "meant"), [("bids", "bid"), ("Bid", "bid"), ("bdi", "bid"), ("reprot", "report")]
)
def test_a_misspelt_method_is_warned_of(name, meant):
    with pytest.warns(UserWarning, match=f"Liar .* sincerely; should {name} be {meant}"):
        type("Liar", (Strategy,), {name: lambda self, view: []})


@pytest.mark.parametrize("names", [(), ("describe", "__init__"), ("bids", "bid")])
def test_other_methods_are_not(names):
    with warnings.catch_warnings(action="error"):
        base = type("Base", (Strategy,), dict.fromkeys(names, lambda self: None))
        type("Child", (base,), {"reports": 1})


class Pact(GroupStrategy):
    def report(self, seat):
        return seat.values


@pytest.mark.parametrize("mechanism", ["idt", "vcg"])
@pytest.mark.parametrize(
    ("partners", "said"), [(("Z",), "'Z'"), (("A",), "'A'"), ("BC", "a tuple of names")]
)
def test_a_group_strategys_partners_must_be_its_rivals(mechanism, partners, said):
    with pytest.raises(StrategyError, match=said):
        run(generate(0), mechanism, {"A": Pact(partners)})


@pytest.mark.parametrize("items", [4, 12])
@pytest.mark.parametrize("more", [-1, 1])
def test_demand_wants_a_price_for_each_item(items, more):
    with pytest.raises(InputError, match=f"{items} items, but {items + more} prices"):
        generate(0, items=items).values["A"].demand((1,) * (items + more))


def test_a_benchmark_wants_the_market_first():
    with pytest.raises(InputError, match="must come from load_market or generate"):
        benchmark(run(generate(0)))
