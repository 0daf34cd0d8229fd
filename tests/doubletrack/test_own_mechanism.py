"""A user's own mechanism, in process."""

import pickle
from pathlib import Path

import pytest

from doubletrack import InputError, Market, Mechanism, MechanismError, run
from doubletrack.auction.mechanisms import load_mechanism, load_mechanisms, mechanism
from doubletrack.auction.rules import Rules
from doubletrack.simulate import Simulation
from doubletrack.validation import validate
from examples.own_mechanisms import BigSteps, Halfway, OneAtATime
from tests.support.markets import as_large, best, draw, known, written
from tests.support.mechanisms import FEE, installed
from tests.support.oracle import Oracle

CHAIR = Market(written("a", A=best(1, a=25), B=best(1, a=14)))


def made(base="idt", **methods):
    methods = {name: staticmethod(method) for name, method in methods.items()}
    return type("Mine", (Mechanism,), {"base": base, **methods})


@pytest.mark.parametrize("form", [Market, as_large])
def test_own_moves_compose_with_vcg_and_the_guard(form):
    longer = 0
    for seed in range(10):
        data, rule = draw(seed, starts=True, top=5), OneAtATime()
        rule.base = ("idt+vcg", "spdt+guard")[seed % 2]
        oracle, outcome = Oracle(data), run(form(data), rule)
        assert oracle.is_equilibrium(outcome.model_dump()), seed
        assert outcome.payoffs == oracle.vcg_payoffs(), seed
        longer += outcome.price_steps > run(Market(data), "idt").price_steps
    assert longer


def test_own_payments_start_from_the_bases():
    market = known("prices_are_not_vcg")
    vcg, final, halfway = (run(market, each) for each in ("spdt", "idt", Halfway))
    assert vcg.payments != final.payments
    assert halfway.payments == {n: (p + final.payments[n]) // 2 for n, p in vcg.payments.items()}
    assert (halfway.mechanism, halfway.bills) == ("spdt(pay=Halfway)", None)
    sealed = made("vcg", pay=lambda sale: sale.offer + sale.usual_payment)
    assert run(CHAIR, sealed).payments == {"A": 25 + 14, "B": 0}


def test_the_ordinary_clock_takes_larger_steps():
    outcome = run(CHAIR, BigSteps(10))
    assert (outcome.payments, outcome.rounds) == ({"A": 20, "B": 0}, 3)
    assert outcome.mechanism == "clock(move=BigSteps:step=10)"


def test_own_allocations_break_ties_and_may_leave_items_unsold():
    tied = Market(written("a", A=best(1, a=5), B=best(1, a=5)))
    for name in "AB":
        rule = made(allocate=lambda bidding, name=name: {name: {"a": 1}})
        assert run(tied, rule).allocation[name] == {"a": 1}
    leap = made(move=lambda b: {"a": 6 * (b.round == 1)}, allocate=lambda b: {})
    assert (run(tied, leap).status, run(tied, leap).unsold) == ("cleared", {"a": 1})


def test_it_is_asked_in_every_round_and_each_market_has_its_own_copy():
    class Counting(Mechanism):
        base = "spdt"

        def __init__(self):
            self.seen = []

        def move(self, bidding):
            self.seen.append(bidding.market)
            assert self.seen == [bidding.market] * bidding.round
            return bidding.usual_move

    assert run(CHAIR, Counting()).payments == run(CHAIR).payments


def test_a_rule_that_never_ends_stalls_and_the_guard_takes_over_from_one_that_stops_short():
    restless = made(move=lambda bidding: [-1 if bidding.prices[0] else 1])
    assert "went round in a cycle" in run(CHAIR, restless).reason
    assert "prices froze" in run(CHAIR, made(move=lambda bidding: [0])).reason
    outcome = run(CHAIR, made("idt+guard", move=lambda bidding: [0]))
    assert outcome.payments == {"A": 14, "B": 0}
    assert [each.action for each in outcome.remedies] == ["rule_changed"]


def in_round_3(answer):
    return lambda bidding: answer if bidding.round == 3 else bidding.usual_move


def stopping_with(allocation):
    return {"move": in_round_3([0]), "allocate": lambda bidding: allocation}


@pytest.mark.parametrize(
    ("base", "methods", "message"),
    [
        ("idt", {"move": in_round_3(None)}, "returned None, but a move has an int for each"),
        ("idt", {"move": in_round_3([0.5])}, "a move has an int for each"),
        ("idt", {"move": in_round_3([1, 1])}, "each of the 1 items"),
        ("idt", {"move": in_round_3({"aa": 1})}, "there is no item 'aa'"),
        ("idt", {"move": in_round_3([-3])}, "takes the price of a to -1"),
        ("idt", {"move": in_round_3([10**20])}, "outside 0 to"),
        ("idt", {"move": lambda b: [1 // (3 - b.round) + 1]}, "raised ZeroDivisionError"),
        ("idt", {"move": lambda b: [1] if b.round < 3 else exit(1)}, "raised SystemExit"),
        ("spdt", {"move": in_round_3([2])}, "prices move by 1"),
        ("idt+guard", {"move": in_round_3([-1])}, "every move must gain"),
        ("clock", {"move": in_round_3([0])}, "some price must rise"),
        ("idt", stopping_with([(1,), (0,)]), "maps bidders' names to bundles"),
        ("idt", stopping_with({"C": (1,)}), "there is no bidder 'C'"),
        ("idt", stopping_with({"A": (1,)}), "B did not bid for nothing"),
        ("idt", stopping_with({"A": (1,), "B": (1,)}), "1 more of a than there is"),
    ],
)
def test_a_fault_names_the_mechanism_and_the_round(base, methods, message):
    with pytest.raises(MechanismError, match=r"=Mine\).*, round 3 \(main\): ") as caught:
        run(CHAIR, made(base, **methods))
    assert message in str(caught.value)


def test_vcg_needs_an_allocation_that_suits_the_seller_too():
    data = written("a", A=best(1, a=2))
    data["items"][0]["start_price"] = 5
    with pytest.raises(MechanismError, match=r"left \(a\) must be in the seller's bid"):
        run(Market(data), made("spdt", move=lambda b: [0], allocate=lambda b: {}))


@pytest.mark.parametrize("payment", [2.0, "2", None, 10**20])
def test_a_payment_is_a_whole_number(payment):
    with pytest.raises(MechanismError, match=r"=Mine\), charging A .*but a payment is"):
        run(CHAIR, made(pay=lambda sale: payment))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (made(moves=print), "overrides none of move, allocate, pay"),
        (made("sptd", pay=print), "did you mean 'spdt'"),
        (made(None, pay=print), "its base is the name of a built-in"),
        (made("vcg", move=print), "can override only pay"),
        (3, "a subclass of doubletrack.Mechanism"),
        ("none.py:Mine", "none.py: cannot be read"),
        ("Fee.py:Fe", "did you mean 'Fee'"),
        ("Fee.py:Fee:x", "amount = 'x'"),
        ("Fee.py:Fee+gaurd", "not '.gaurd'"),
        ("Fee.py:Fee+vcg+vcg", "once each"),
        ("idt(pay=Fee.py:Fee)", "is not here"),
    ],
)
def test_a_bad_one_is_refused_at_the_start(given, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Fee.py").write_text(FEE)
    with pytest.raises(InputError, match=message):
        run(CHAIR, given)


def test_a_file_is_named_with_its_case_its_parameters_and_options(tmp_path):
    (path := tmp_path / "C++" / "Fee.py").parent.mkdir()
    path.write_text(FEE)
    name = load_mechanism(f"{path}:Fee:amount=3+GUARD+vcg")
    assert name == "idt(pay=Fee.py:Fee:amount=3)+vcg+guard"
    sent = pickle.dumps(Rules(mechanism=name))
    path.unlink()
    assert Simulation(CHAIR, pickle.loads(sent), {}).finish().payments == {"A": 17, "B": 0}


def test_text_from_elsewhere_never_runs_a_file_even_one_that_was_loaded(tmp_path):
    (path := tmp_path / "Fee.py").write_text(FEE)
    name = load_mechanism(f"{path}:Fee")
    with pytest.raises(InputError, match="only when the command line names it"):
        validate(Rules, {"mechanism": f"{path}:Fee"})
    read_back = Rules.model_validate_json(Rules(mechanism=name).to_json())
    assert mechanism(read_back.mechanism).own == ("pay",)
    with pytest.raises(MechanismError, match="its code is not here"):
        Simulation(CHAIR, read_back, {}).finish()


def test_an_installed_one_is_found_by_its_entry_point(tmp_path, monkeypatch):
    installed(tmp_path, monkeypatch)
    outcome = run(CHAIR, "Fee:5+vcg")
    assert (outcome.mechanism, outcome.payments["A"]) == ("idt(pay=Fee:5)+vcg", 19)
    assert run(CHAIR, outcome.mechanism) == outcome
    with pytest.raises(InputError, match="did you mean 'Fee'"):
        run(CHAIR, "fee")


def test_two_that_differ_may_not_share_a_name():
    assert len(load_mechanisms([BigSteps(2), BigSteps(3), Halfway, Halfway, "IDT", "idt"])) == 4
    with pytest.raises(InputError, match="two mechanisms are named"):
        load_mechanisms([made(pay=print), made(pay=len)])
