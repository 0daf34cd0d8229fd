"""The command line's contract."""

import json
import resource
import subprocess
import tomllib

import pytest

from benchmarks.processes import serving
from doubletrack import Market, generate
from doubletrack.auction.mechanisms import MECHANISMS
from lab.hosting.local import COMMAND
from tests.support.live import DUEL, PATIENCE, command
from tests.support.markets import best, listing, written


def test_run_prints_the_contracts_outcome(cli, market_file):
    status, out, err = cli("run", market_file("locals_and_global"), "--benchmark", "--json")
    assert (status, err) == (0, "")
    outcome = json.loads(out)
    assert outcome == {
        "unit": 1,
        "mechanism": "spdt",
        "status": "cleared",
        "reason": None,
        "price_steps": 51,
        "prices": {"a": 50, "b": 150},
        "allocation": {"A": {"a": 1}, "B": {"b": 1}, "C": {}},
        "unsold": {},
        "payments": {"A": 50, "B": 50, "C": 0},
        "payoffs": {"A": 100, "B": 100, "C": 0},
        "welfare": 300,
        "rounds": outcome["rounds"],
        "bills": {
            "A": [
                {"rival": "B", "with": {"b": 1}, "without": {}, "loses": -150},
                {"rival": "C", "with": {}, "without": {"a": 1, "b": 1}, "loses": 200},
            ],
            "B": [
                {"rival": "A", "with": {"a": 1}, "without": {}, "loses": -150},
                {"rival": "C", "with": {}, "without": {"a": 1, "b": 1}, "loses": 200},
            ],
            "C": [],
        },
        "benchmark": {
            "welfare": 300,
            "vcg_payments": {"A": 50, "B": 50, "C": 0},
            "vcg_payoffs": {"A": 100, "B": 100, "C": 0},
        },
    }


def test_a_void_auction_is_a_result_and_its_warning_goes_to_stderr(cli, market_file):
    status, out, err = cli("run", market_file("no_equilibrium"), "--json")
    assert (status, json.loads(out)["status"]) == (0, "void")
    assert "not GSC" in err


def test_the_same_seed_gives_the_same_outcome_with_each_bot_in_its_own_process(
    cli, market_file, tmp_path
):
    (tmp_path / "server.py").write_text(
        "from doubletrack import Strategy\n"
        "class Loud(Strategy):\n"
        "    def bid(self, view):\n"
        "        print('noise')\n"
        "        return [view.items.supply] if view.rng.random() < 0.1 else super().bid(view)\n"
    )
    data = generate(3, max_value=20).spec.model_dump()
    for bidder, strategy in zip(
        data["bidders"], ["tremble:0.1", "adapt", "shade:0.8"], strict=False
    ):
        bidder["strategy"] = strategy
    words = ["run", market_file(data), "--strategy", "D=server.py:Loud", "--json", "--seed"]
    here, there, other = cli(*words, 5), cli(*words, 5, "--sockets"), cli(*words, 6)
    assert json.loads(here[1]) == json.loads(there[1]) != json.loads(other[1])


def test_serve_and_bot_with_a_seat_that_brings_its_own_values(market_file, tmp_path):
    (tmp_path / "mine.toml").write_text('kind = "additive"\nvalues = { a = 9 }\n')
    data = written("a", A={}, B=best(1, a=4) | {"strategy": "sincere"}) | {"max_price": 10}
    with serving(market_file(data), "--port", 0) as (server, line):
        assert list(line["seats"]) == ["A"]
        wrong = command("bot", line["url"], "--code", "AAAA-AAAA")
        assert (wrong.returncode, wrong.stderr) == (
            2,
            "error: that code is not one of this session's\n",
        )
        bot = command(
            "bot", line["url"], "--code", line["seats"]["A"], "--values", tmp_path / "mine.toml"
        )
        assert (bot.returncode, bot.stdout) == (0, "Period 1: cleared; wins a; pays 4\n")
        assert json.loads(server.stdout.readline())["payments"] == {"A": 4, "B": 0}
        assert server.wait(PATIENCE) == 0


def test_play_with_no_terminal_shows_bots_as_text(cli):
    status, out, _ = cli("play")
    assert status == 0
    assert "Round   1: oak 0↑" in out
    assert "The payments are VCG." in out


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_mechanism_runs_over_sockets_and_replays(cli, market_file, mechanism):
    name = "two_chairs" if MECHANISMS[mechanism].one_item else "three_houses"
    words = ["run", market_file(name), "--mechanism", mechanism]
    assert cli(*words, "--json", "--db", "j.db") == cli(*words, "--json")
    assert cli(*words, "--benchmark")[1] in cli("replay", "j.db")[1]


def test_compare(cli, market_file):
    rows = {
        row["mechanism"]: row
        for row in json.loads(cli("compare", market_file("prices_are_not_vcg"), "--json")[1])
    }
    assert list(rows) == [name for name in MECHANISMS if name not in ("clinch", "uniform")]
    assert "clinch" in cli("compare", market_file("two_chairs"))[1]
    assert [rows[name]["vcg_distance"] for name in ("spdt", "vcg", "flow")] == [0, 0, 4]
    assert (rows["flow"]["moves"], rows["flow"]["revenue"], rows["flow"]["efficiency"]) == (2, 6, 1)
    assert "ascend*" in cli("compare", "airport-slots")[1]


def test_check_names_the_bundles_and_suggests_a_split(cli, market_file):
    status, out, _ = cli(
        "check", market_file(written("a b", A=listing({"a+b": 3}), B=best(1, a=1)))
    )
    assert status == 0
    assert (
        "A: not GSC: [nothing] and [a + b] are worth 3 in all, "
        "but regrouped, [a] and [b] are worth 0" in out
    )
    assert "Track 1: a. Track 2: b." in out
    assert (
        json.loads(cli("check", market_file("no_equilibrium"), "--json")[1])["suggested_tracks"]
        is None
    )


@pytest.mark.parametrize(
    "name", ["tables-and-chairs", "workers-and-machines", "airport-slots", "classroom", "collusion"]
)
def test_each_built_in_can_be_copied_out_and_is_sound(cli, name):
    assert name in cli("catalogue")[1]
    assert cli("copy", name)[0] == 0
    status, out, err = cli("check", f"{name}.toml")
    assert (status, err) == (0, "")
    assert "Every valuation is GSC" in out or "ready to serve" in out
    assert "File exists" in cli("copy", name)[2]


def test_generate_writes_what_the_library_draws(cli):
    _, out, _ = cli("generate", "--seed", 4, "--kind", "pairs", "--max-reserve", 3)
    assert Market(tomllib.loads(out)).spec == generate(4, kind="pairs", max_reserve=3).spec
    assert cli("generate", "--out", "m.json")[0] == cli("run", "m.json")[0] == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "missing.toml"], "missing.toml: there is no such file"),
        (["run", "."], "cannot be read"),
        (["run", "classroom"], "neither a file nor a built-in"),
        (["run", "market.json", "--mechanism", "spd"], "did you mean 'spdt'"),
        (["run", "market.json", "--strategy", "Z=shade"], "no bidder 'Z'"),
        (["run", "market.json", "--strategy", "gone.py:Bot"], "gone.py: cannot be read"),
        (["run", "market.json", "--penalty", "-1"], "penalty"),
        (["run", "market.json", "--colour"], "--colour"),
        (["play", "market.json", "--seat", "nobody"], "no bidder 'nobody'"),
        (["serve", "market.json", "--pace", "nan"], "pace"),
        (["serve", "market.json", "--port", "70000"], "cannot listen"),
        (["serve", "market.json", "--db", "nowhere/j.db"], "cannot be written"),
        (["serve", "classroom", "--mechanism", "idt"], "its file sets the rules"),
        (["generate", "--items", "0"], "items"),
        (["bot", "http://127.0.0.1:1", "--code", "x"], "looks like ws://"),
        (["join", "ws://127.0.0.1:1"], "needs a terminal"),
        (["replay", "market.json"], "not a journal"),
        (["export", "gone.db", "--out", "x"], "no such journal"),
        (["deviate", "market.json", "--bidder", "Z"], "no bidder 'Z'"),
        (["tournament", "--markets", "0"], "--markets"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, market_file, words, message):
    market_file(DUEL)
    status, out, err = cli(*words)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "words", [["run"], ["serve"], ["check"], ["play"], ["deviate", "--bidder", "B"]]
)
def test_a_market_file_never_runs_code(cli, market_file, tmp_path, words):
    (tmp_path / "evil.py").write_text("open('ran', 'w')")
    data = written("a", A=best(1, a=1) | {"strategy": "evil.py:Bot"}, B=best(1, a=1))
    assert cli(words[0], market_file(data), *words[1:])[0] == 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "data",
    [
        written("a:1000000000", A=best(1, a=1)),
        written(" ".join(f"i{n}" for n in range(5_000)), A=best(1, i0=1)),
        written("a", A=best(1, a=10**30)),
        written("a", **{f"B{n}": best(1, a=1) for n in range(5_000)}),
    ],
)
def test_markets_past_the_limits_are_refused_under_a_cap_on_memory_and_time(market_file, data):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    done = subprocess.run(
        [*COMMAND, "run", market_file(data)], capture_output=True, text=True, preexec_fn=cap
    )
    assert done.returncode == 2
    assert "at most" in done.stderr or "less than or equal" in done.stderr


def test_the_largest_values_and_supplies_stay_exact(cli, market_file):
    data = written(
        "a:10000 /b:10000",
        A={"values": {"a": 10**9, "b": 10**9 - 1}},
        B={"values": {"a": 10**9 - 3, "b": 10**9}},
    )
    outcome = json.loads(cli("run", market_file(data), "--json", "--benchmark")[1])
    assert outcome["payoffs"] == outcome["benchmark"]["vcg_payoffs"] == {"A": 30_000, "B": 10_000}
