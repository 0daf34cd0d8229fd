"""One contract for every strategy, and then what each is for."""

import importlib
import inspect
from pathlib import Path

import pytest

from doubletrack import InputError, Market, generate, run
from doubletrack.auction.rules import Rules
from doubletrack.audit.gsc import violation
from doubletrack.bots.catalogue import CATALOGUE, load_strategy, maker
from doubletrack.simulate import Simulation
from tests.support.markets import as_large, best, draw, known, listing, written

EVERY = pytest.mark.parametrize("name", CATALOGUE)


def payoff(market, mechanism, seat="A", **texts):
    return run(market, mechanism, {n: load_strategy(t) for n, t in texts.items()}).payoffs[seat]


@EVERY
def test_it_is_documented_and_its_parameters_are_typed_with_defaults(name):
    assert CATALOGUE[name].__doc__.splitlines()[0].endswith(".")
    for parameter in inspect.signature(CATALOGUE[name]).parameters.values():
        assert parameter.empty not in (parameter.annotation, parameter.default)
    assert f"| `{name}" in (Path(__file__).parents[2] / "docs" / "strategies.md").read_text("utf-8")


@EVERY
def test_it_bids_legally_and_the_same_for_the_same_seed(name):
    for seed, mechanism in enumerate(["spdt", "idt", "vcg", "flow", "dda"] * 2):
        data = draw(seed, least_bidders=2, top=4, tracks=1 + (mechanism != "flow"))
        form = as_large if seed > 5 else Market
        first, second = (
            run(form(data), mechanism, {"A": load_strategy(name)}, seed=seed, round_cap=80)
            for _ in "12"
        )
        assert first == second


@EVERY
def test_alone_it_never_beats_sincere_bidding_under_spdt(name):
    for seed in range(15):
        market = Market(draw(seed, least_bidders=2, top=6))
        assert payoff(market, "spdt", A=name) <= payoff(market, "spdt")


@pytest.mark.parametrize("name", ["shade", "inflate", "reduce-demand", "hide-complements"])
def test_consistent_lies_stay_gsc_for_the_structured_kinds(name):
    for seed in range(40):
        market = generate(seed, kind="mixed", max_supply=2, max_cap=3, max_value=20)
        lie = Simulation(market, Rules(), {"A": load_strategy(name)}).bots["A"].reported
        assert violation(lie, market.items.signs) is None


def test_the_seed_reaches_the_bot():
    market = generate(0, max_value=30)
    assert (
        len(
            {
                run(market, "spdt", {"A": load_strategy("random")}, seed=s).to_json()
                for s in range(5)
            }
        )
        > 1
    )


def test_demand_reduction_pays_only_at_clock_prices():
    market = known("prices_are_not_vcg")
    assert [
        payoff(market, m, "B", B="reduce-demand") - payoff(market, m, "B") for m in ("flow", "spdt")
    ] == [2, 0]


def test_false_valuations():
    def claimed(text, values):
        market = Market(written("a /b", A=values))
        lie = Simulation(market, Rules(), {"A": load_strategy(text)}).bots["A"].reported
        return [lie.value(bundle) for bundle in market.items.bundles()]

    both = {"a": 10, "b": 4, "a+b": 30}
    assert claimed("shade:0.5", listing(both)) == [0, 2, 5, 15]
    assert claimed("inflate:factor=2", listing(both, "pairs")) == [0, 8, 20, 60]
    for values in (
        listing(both),
        listing(both, "pairs"),
        {"kind": "kits", "values": {"a": 10, "b": 4}, "bonus": 9},
    ):
        assert claimed("hide-complements", values) == [0, 4, 10, 14]
    assert claimed('pretend:{"kind": "bundles", "values": {"a+b": 3}}', best(1, a=1)) == [
        0,
        0,
        0,
        3,
    ]


def test_dynamic_lies_change_with_the_round():
    def bids(text):
        market = Market(written("a", A=best(1, a=9), B=best(1, a=6), C=best(1, a=5)))
        rounds = Simulation(market, Rules(mechanism="idt"), {"A": load_strategy(text)}).rounds()
        return "".join(str(each.markets["main"].bids["A"].bundles[-1][0]) for each in rounds)

    assert bids("sincere") == "1111111"
    assert bids("drop-out:2") == "110000"
    assert bids("repent:3,drop-out:1") == "1001111"
    assert bids('script:{"bids": {"2": [""]}}') == "1011111"


def test_adapt_settles_for_what_a_rival_leaves():
    market = Market(written("a:2", A=best(2, a=10), B=best(1, a=8)))
    assert (payoff(market, "idt"), payoff(market, "idt", A="adapt")) == (4, 9)


def test_stall_voids_auctions_and_force_negative_cannot():
    reasons = {
        name: [
            run(generate(seed, max_value=40), "spdt", {"A": load_strategy(name)}).reason
            for seed in range(20)
        ]
        for name in ("stall", "force-negative")
    }
    assert sum("froze" in (reason or "") for reason in reasons["stall"]) >= 5
    assert not any("below zero" in (reason or "") for reason in reasons["force-negative"])


def test_everyone_leaving_out_ties_usually_cycles():
    everyone = lambda: {name: load_strategy("drop-ties") for name in "ABCD"}  # noqa: E731
    outcomes = [run(generate(seed, max_value=20), "spdt", everyone()) for seed in range(20)]
    assert sum("cycle" in (outcome.reason or "") for outcome in outcomes) > 10


@pytest.mark.parametrize("kind", ["kits", "additive"])
def test_spite_and_favour_move_only_the_targets_bill(kind):
    moved = 0
    for seed in range(20):
        market = generate(seed, kind=kind, max_value=30, items=2)
        sincere = run(market).payments
        spite, favour = (
            run(market, "spdt", {"A": load_strategy(f"{n}:B")}).payments
            for n in ("spite", "favour")
        )
        assert favour["B"] <= sincere["B"] <= spite["B"]
        assert favour | {"B": 0} == sincere | {"B": 0} == spite | {"B": 0}
        moved += favour["B"] < sincere["B"] < spite["B"]
    assert moved > 10


def test_bidding_for_nothing_can_lower_a_rivals_bill_when_prices_fall():
    class Nothing(CATALOGUE["sincere"]):
        def bid(self, view):
            return [""] if view.without == "B" else super().bid(view)

    market = Market(written("/b", A=best(1, b=6), B=best(1, b=9)))
    assert (run(market).payments["B"], run(market, "spdt", {"A": Nothing()}).payments["B"]) == (
        6,
        0,
    )


def test_groups_gain_where_the_theorem_stops():
    losers = {"B": load_strategy("colluding-losers:C"), "C": load_strategy("colluding-losers:B")}
    assert run(known("honest_losers"), "spdt", losers).payoffs == {"A": 0, "B": 1, "C": 1}

    pair = listing({"a+b": 10})
    alone = run(Market(written("a /b", A=pair, B=listing({"a+b": 8}))))
    shills = {"A": load_strategy("shills:S"), "S": load_strategy("shills:A")}
    split = run(Market(written("a /b", A=pair, S=pair, B=listing({"a+b": 8}))), "spdt", shills)
    assert (alone.payments["A"], split.payments["A"] + split.payments["S"]) == (8, 0)
    assert (split.allocation["A"], split.allocation["S"]) == ({"a": 1}, {"b": 1})

    market, ring = generate(0), {"A": "ring:B", "B": "ring:A"}
    assert all(payoff(market, "spdt", seat, **ring) > payoff(market, "spdt", seat) for seat in "AB")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shad", "did you mean 'shade'"),
        ("shade:lots", "factor = 'lots'.*valid number"),
        ("shade:1.5", "less than or equal to 1"),
        ("shade:nan", "factor"),
        ("shade:factr=1", "did you mean 'factor'"),
        ("shade:1,2", r"it takes \(factor\)"),
        ("pretend:{oops", "not valid JSON"),
        ("bot.py:Bot", "only when the command line"),
        ("repent:1,bot.py:Bot", "only when the command line"),
    ],
)
def test_a_wrong_strategy_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        load_strategy(text)


BOT = """
from doubletrack import Strategy

class Mine(Strategy):
    def __init__(self, factor: float = 1.0, note=None):
        self.factor, self.note = factor, note
"""


def test_a_users_file_takes_parameters_and_may_be_named_like_our_packages(tmp_path):
    (tmp_path / "strategies.py").write_text(BOT)
    made = maker(f"{tmp_path / 'strategies.py'}:Mine:0.5,note=3")()
    assert (type(made).__name__, made.factor, made.note) == ("Mine", 0.5, 3)
    assert importlib.import_module("strategies.threads").think
    with pytest.raises(InputError, match="did you mean 'Mine'"):
        maker(f"{tmp_path / 'strategies.py'}:Mien")


def test_an_installed_strategy_is_found_by_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "my_bots.py").write_text(BOT)
    (tmp_path / "my_bots-1.dist-info").mkdir()
    (tmp_path / "my_bots-1.dist-info" / "METADATA").write_text("Name: my-bots\nVersion: 1\n")
    (tmp_path / "my_bots-1.dist-info" / "entry_points.txt").write_text(
        "[doubletrack.strategies]\nmine = my_bots:Mine\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert load_strategy("mine:0.25").factor == 0.25


def test_run_takes_strategies_by_name_and_from_the_market(tmp_path):
    market = generate(3)
    shading = run(market, "idt", {"a": load_strategy("shade:0.5")})
    assert shading != run(market, "idt")
    assert run(market, "idt", {"A": "shade:0.5"}) == shading
    (tmp_path / "own.py").write_text("from doubletrack.bots.consistent import Shade as Mine")
    assert run(market, "idt", {"A": f"{tmp_path / 'own.py'}:Mine:0.5"}) == shading
    data = market.spec.model_dump(exclude_none=True)
    data["bidders"][0]["strategy"] = "shade:0.5"
    assert run(Market(data), "idt") == shading
    assert run(Market(data), "idt", {"A": "sincere"}) == run(market, "idt")
    with pytest.raises(InputError, match="did you mean 'shade'"):
        run(market, "idt", {"A": "shady"})
    with pytest.raises(InputError, match="must be a Strategy instance or a name"):
        run(market, "idt", {"A": 3})
    with pytest.raises(InputError, match="must map bidders to strategies"):
        run(market, "idt", ["shade"])
    with pytest.raises(InputError, match="must come from load_market"):
        run("tables-and-chairs")
