"""The search for a lie, from Python."""

import pytest

from doubletrack import InputError, Strategy, StrategyError, deviate, generate, run

MARKET = generate(3, max_value=20, max_supply=2, max_cap=2, bidders=3)


class Half(Strategy):
    def report(self, seat):
        return seat.values.scaled(0.5)


class Crash(Strategy):
    def report(self, seat):
        raise KeyError("oops")


@pytest.mark.parametrize("bidders", ["a", ["A", "B"]])
def test_each_lie_earns_what_a_run_against_those_rivals_gives(bidders):
    found = deviate(MARKET, bidders, "idt", rivals={"c": Half}, tries=25)

    def earned(profile):
        payoffs = run(MARKET, "idt", profile | {"C": "shade:0.5"}).payoffs
        return sum(payoffs[name] for name in found.best)

    assert (
        found.sincere_payoff
        == earned({})
        != deviate(MARKET, bidders, "idt", tries=1).sincere_payoff
    )
    for number in range(1, 26, 4):
        rows = [row for row in found.lies if row["lie"] == number]
        payoff = earned({row["bidder"]: row["strategy"] for row in rows})
        assert {(row["payoff"], row["gain"]) for row in rows} == {(payoff, payoff - earned({}))}
    assert earned(found.best) - earned({}) == found.gain == max(r["gain"] for r in found.lies) > 0


def test_a_rival_that_fails_is_named():
    with pytest.raises(StrategyError, match="Crash in seat B"):
        deviate(MARKET, "A", rivals={"B": Crash()})


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("airport-slots", "A"), {}, "load_market"),
        ((MARKET, "idt"), {}, "no bidder 'idt'"),
        ((MARKET, []), {}, "at least one bidder"),
        ((MARKET, "A"), {"tries": 0}, "tries"),
        ((MARKET, "A"), {"rivals": {"a": "shade"}}, "cannot be one of the rivals"),
        ((MARKET, "A"), {"rivals": ["shade"]}, "must map bidders"),
        ((MARKET, "A"), {"sead": 1}, "did you mean 'seed'"),
    ],
)
def test_bad_arguments_are_named(arguments, options, message):
    with pytest.raises(InputError, match=message):
        deviate(*arguments, **options)
