"""Each mechanism's known result, against brute force."""

import copy
import os
from functools import cache
from pathlib import Path
from random import Random

import pytest

from doubletrack import InputError, Market, generate, run
from doubletrack.auction import long_steps
from doubletrack.auction.clock import Clock
from doubletrack.auction.mechanisms import MECHANISMS
from doubletrack.auction.rules import Rules
from doubletrack.bots.catalogue import load_strategy
from doubletrack.simulate import Simulation
from tests.support.effort import EFFORT
from tests.support.markets import (
    KNOWN,
    as_large,
    best,
    draw,
    draw_any_values,
    draw_values,
    known,
    written,
)
from tests.support.oracle import Oracle, box, gain, minus

FORMS = pytest.mark.parametrize("form", [Market, as_large])
SET_RULES = ["excess-demand:maximal", "excess-demand:minimal", "excess-demand:random"]
CLOCKS = [name for name, m in MECHANISMS.items() if m.moves and not m.binding] + SET_RULES[1:]


@cache
def solved(tracks, starts):
    """Drawn markets, each with its oracle and all its equilibrium prices."""
    rows = []
    for seed in range(45 * EFFORT):
        data = draw(seed, tracks=tracks, most_items=3, top=5 if tracks == 1 else 3, starts=starts)
        oracle = Oracle(data)
        rows.append((data, oracle, oracle.equilibrium_prices(5 if tracks == 1 else 9)))
    return rows


def rounds(market, mechanism):
    return [r.markets["main"] for r in Simulation(market, Rules(mechanism=mechanism), {}).rounds()]


def mu(data, equilibria, signs=None):
    start = [item["start_price"] for item in data["items"]]
    signs = signs or [1] * len(start)
    changes = [[s * d for s, d in zip(signs, minus(p, start), strict=True)] for p in equilibria]
    return min(max(0, *change) - min(0, *change) for change in changes)


@FORMS
@pytest.mark.parametrize("mechanism", ["ascend", "flow", "dgs", *SET_RULES])
def test_ascending_auctions_end_at_the_minimum_prices(form, mechanism):
    for data, oracle, equilibria in solved(1, False):
        outcome = run(form(data), mechanism)
        least = tuple(map(min, zip(*equilibria, strict=True)))
        assert tuple(outcome.prices.values()) == least
        assert oracle.is_equilibrium(outcome.model_dump())
        if mechanism in ("ascend", "flow"):
            assert outcome.price_steps == max(least)


@FORMS
def test_descend_ends_at_the_maximum_prices_by_the_shortest_path(form):
    for data, _, equilibria in solved(1, False):
        market = form(data)
        outcome = run(market, "descend")
        most = tuple(map(max, zip(*equilibria, strict=True)))
        assert tuple(outcome.prices.values()) == most
        assert outcome.price_steps == market.max_price - min(most)


@FORMS
def test_two_phase_takes_at_most_three_mu_moves_and_greedy_exactly_mu(form):
    for data, _, equilibria in solved(1, True):
        two_phase, greedy = run(form(data), "two-phase"), run(form(data), "greedy")
        assert tuple(two_phase.prices.values()) in equilibria
        assert tuple(greedy.prices.values()) in equilibria
        assert two_phase.price_steps <= 3 * mu(data, equilibria)
        assert greedy.price_steps == mu(data, equilibria)


@FORMS
def test_idt_and_dda_reach_an_equilibrium_from_any_start(form):
    for data, oracle, equilibria in solved(2, True):
        market = form(data)
        idt, dda = run(market, "idt"), run(market, "dda")
        assert oracle.is_equilibrium(idt.model_dump())
        assert oracle.is_equilibrium(dda.model_dump())
        assert dda.price_steps == mu(data, equilibria, market.items.signs)


@pytest.mark.parametrize("mechanism", ["dgs", *SET_RULES])
def test_each_raised_set_is_of_the_promised_kind(mechanism):
    for data, oracle, _ in solved(1, False):
        for played in rounds(Market(data), mechanism)[:-1]:
            tables = [*oracle.tables.values(), oracle.seller]
            bids = [oracle.demand(table, played.prices) for table in tables]
            *smaller, own = [gain(bids, move, oracle.supply) for move in box(played.move)]
            assert own > max(smaller)
            if mechanism in ("dgs", "excess-demand:minimal"):
                assert max(smaller) <= 0


def test_the_random_set_rule_follows_the_seed():
    market = generate(3, kind="additive", items=6, bidders=9, max_value=30)
    steps = [run(market, "excess-demand:random", seed=seed).price_steps for seed in (0, 0, 1, 2, 3)]
    assert steps[0] == steps[1]
    assert len(set(steps)) > 1


@pytest.mark.parametrize("mechanism", [name for name in CLOCKS if name != "dda-published"])
def test_any_sound_step_rule_can_pay_vcg(mechanism):
    two_tracks = mechanism in ("spdt", "idt", "dda")
    for data, oracle, _ in solved(1 + two_tracks, two_tracks)[:40]:
        assert run(Market(data), f"{mechanism}+vcg").payoffs == oracle.vcg_payoffs()


@pytest.mark.parametrize("mechanism", [*CLOCKS, "ascend+vcg"])
def test_long_steps_give_exactly_the_outcome_of_unit_steps(mechanism):
    for seed in range(45):
        options = {"values": draw_any_values} if seed % 3 == 0 else {}
        data = draw(seed, top=20, most_items=3, starts=seed % 2, **options)
        large = seed % 3 == 1 and mechanism in ("spdt", "idt", "dda")
        market = as_large(data) if large else Market(data)
        rules = Rules(
            mechanism=mechanism,
            on_stall=["void", "settle"][seed % 2],
            round_cap=17 if seed % 5 == 0 else None,
        )
        unit = Simulation(market, rules, {})
        assert list(unit.rounds())
        assert Simulation(market, rules, {}).finish() == unit.finish(), seed


@pytest.mark.parametrize("mechanism", ["spdt", "spdt+guard", "dda+vcg", "excess-demand:random+vcg"])
def test_losers_whose_markets_follow_the_main_one_are_not_run_and_nothing_changes(mechanism):
    spared = 0
    for seed in range(16):
        data, rng = draw(seed, top=12, most_items=3, starts=seed % 2), Random(seed)
        values = draw_any_values if seed % 4 == 0 else draw_values
        data["bidders"] += [{"name": f"B{n}"} | values(rng, data["items"], 12) for n in range(8)]
        market = as_large(data) if seed % 4 == 1 and "demand" not in mechanism else Market(data)
        rules = Rules(mechanism=mechanism, on_stall="settle", ties=["fixed", "random"][seed % 2])
        unit, long = Simulation(market, rules, {}), Simulation(market, rules, {})
        assert list(unit.rounds())
        assert long.finish() == unit.finish(), seed
        for bidder in market.bidders:
            assert long.auction.rebate(bidder) == unit.auction.rebate(bidder)
        spared += len(unit.auction.clocks) - len(long.auction.clocks)
    assert spared > 20


@pytest.mark.parametrize("mechanism", ["spdt", "dda", "flow", "dgs", "descend", "greedy"])
def test_values_in_the_millions_take_about_as_many_decisions_as_hundreds(mechanism, monkeypatch):
    calls, advance = [], Clock.advance
    monkeypatch.setattr(Clock, "advance", lambda *a: (calls.append(1), advance(*a)))
    kind = "kits" if mechanism in ("spdt", "dda") else "additive"
    counts = []
    for top in (400, 4_000_000):
        calls.clear()
        for seed in range(20):
            assert run(generate(seed, kind=kind, max_value=top), mechanism).status == "cleared"
        counts.append(len(calls))
    assert counts[1] < 1.5 * counts[0]


def test_minimum_prices_rise_with_demand_and_fall_with_supply():
    """Eickhoff et al., Theorem 14; and Corollary 17, which restarts from the old prices."""
    for seed in range(100):
        rng = Random(seed)
        old = generate(seed, kind="additive", max_supply=3, max_cap=3, max_value=12)
        data = old.spec.model_dump(exclude_none=True) | {"max_price": 200}
        for bidder in data["bidders"]:
            bidder["cap"] += rng.randint(0, 2)
        for item in data["items"]:
            item["supply"] = rng.randint(1, item["supply"])
        before, after = run(old, "flow").prices, run(Market(data), "flow").prices
        assert all(before[name] <= after[name] for name in before)
        for item in data["items"]:
            item["start_price"] = before[item["name"]]
        warm = run(Market(data), "flow")
        assert warm.prices == after
        assert warm.price_steps == max(after[name] - before[name] for name in before)


def test_copying_a_bidder_gives_wrong_prices_as_in_their_example_1():
    copies = written("a b", A=best(1, a=5, b=1), B=best(1, a=5, b=1))
    assert run(Market(copies), "flow").prices == {"a": 4, "b": 0}
    assert run(known("lone_buyer"), "flow").prices == {"a": 0, "b": 0}


def test_one_more_unit_of_demand_makes_prices_jump_as_in_their_example_18():
    before = copy.deepcopy(KNOWN["price_jump"])
    before["bidders"][0]["cap"] = 2
    assert run(Market(before), "flow").prices == {"a": 0, "b": 0}
    assert run(known("price_jump"), "flow").prices == {"a": 10, "b": 10}


def test_flow_payments_are_not_vcg_as_in_their_example_23():
    assert run(known("prices_are_not_vcg"), "flow").payoffs["B"] == 0
    assert run(known("prices_are_not_vcg"), "flow+vcg").payoffs["B"] == 2


@FORMS
def test_flow_sells_as_much_as_possible(form):
    data = written("a:3 b:2 c", A=best(2, a=4, b=4), B=best(1, a=4))
    data["seller"] = {"values": {"a": 4, "b": 4}}
    outcome = run(form(data), "flow")
    assert outcome.prices == {"a": 4, "b": 4, "c": 0}
    assert sum(outcome.unsold.values()) == 2


def test_the_published_dda_cycles_past_an_equilibrium_that_the_repair_finds():
    market = known("dda_cycle")
    path = [played.prices for played in rounds(market, "dda-published")]
    assert set(path[-8:]) == {(3, 3), (4, 2)}
    assert (3, 2) in Oracle(KNOWN["dda_cycle"]).equilibrium_prices(6)
    assert "cycle" in run(market, "dda-published").reason
    assert run(market, "dda").prices == {"a": 3, "b": 2}


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("sptd", "did you mean 'spdt'"),
        ("excess-demand:randm", "did you mean 'random'"),
        ("dda-published+vcg", "cannot pay VCG"),
        ("ascend:minimal", "only excess-demand"),
    ],
)
def test_a_wrong_mechanism_name_is_explained(name, hint):
    with pytest.raises(InputError, match=hint):
        run(known("lone_buyer"), name)


def playthrough(simulation):
    items, lines = simulation.market.items, []
    for number, markets, remedies in simulation.rounds():
        for name, played in markets.items():
            bids = "; ".join(
                f"{bidder}: {' | '.join(map(items.describe, bid.bundles))}"
                for bidder, bid in played.bids.items()
            )
            end = "cleared" if played.cleared else played.move
            lines.append(f"round {number}, {name} at {played.prices}: {bids} -> {end}")
        lines += [f"    {each.describe()}" for each in remedies]
    outcome = simulation.finish().model_dump_json(exclude={"bills", "remedies"})
    return "\n".join([*lines, outcome, ""])


def check_golden(name, simulation):
    path, text = Path(__file__).parent / "golden" / f"{name}.txt", playthrough(simulation)
    if os.environ.get("UPDATE_GOLDEN"):
        path.write_text(text)
    assert path.exists(), "write it with UPDATE_GOLDEN=1, and check it by reading"
    assert text == path.read_text()


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_mechanism_has_a_golden_playthrough(mechanism):
    moves = MECHANISMS[mechanism].moves
    market = known("dda_cycle" if moves and moves.two_tracks else "three_houses")
    market = known("two_chairs") if MECHANISMS[mechanism].one_item else market
    check_golden(mechanism, Simulation(market, Rules(mechanism=mechanism), {}))


def test_the_guard_has_a_golden_playthrough_with_trouble():
    market = Market(written("a:2", A=best(2, a=2), B=best(1, a=9)))
    rules = Rules(mechanism="spdt+guard", patience=2)
    check_golden("spdt+guard", Simulation(market, rules, {"A": load_strategy("zigzag:99")}))


def zigzagging(mechanism, seed):
    if mechanism == "dgs+vcg":
        # Near-equal values, on which minimal sets take turns.
        rng = Random(seed)
        near = [{item: 200 + rng.randint(0, 6) for item in "abc"} for _ in range(3)]
        return written(
            "a:2 b:3 c:2", A=best(1, **near[0]), B=best(7, **near[1]), C=best(1, **near[2])
        )
    options = {"values": draw_any_values} if mechanism == "spdt" else {}
    return draw(seed, top=120, least_bidders=3, **options)


@pytest.mark.parametrize("mechanism", ["dda-published", "dgs+vcg", "spdt"])
def test_skipping_laps_of_a_zigzag_changes_nothing(mechanism, monkeypatch):
    skips, skip_laps = [], long_steps._skip_laps
    monkeypatch.setattr(long_steps, "_LOOK_EVERY", 4)
    monkeypatch.setattr(
        long_steps, "_skip_laps", lambda *a: skips.append(skip_laps(*a)) or skips[-1]
    )
    for seed in range(15 * EFFORT):
        market = Market(zigzagging(mechanism, seed))
        rules = Rules(mechanism=mechanism, round_cap=90 if seed % 7 == 0 else None)
        unit = Simulation(market, rules, {})
        assert list(unit.rounds())
        assert Simulation(market, rules, {}).finish() == unit.finish(), seed
    assert any(skips)
