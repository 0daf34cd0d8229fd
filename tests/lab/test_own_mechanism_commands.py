"""A user's own mechanism in the commands, over sockets, at a desk and in a journal."""

import asyncio
import csv
import json
import shlex
from pathlib import Path

import pytest

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from bidder_client.desk import receipt, words
from bidder_client.desk.help import help_text
from doubletrack import InputError, Strategy
from doubletrack.auction.mechanisms import load_mechanism
from lab.cli.options import listed_mechanisms
from lab.hosting.local import outcome_of
from lab.watch.app import ReplayApp
from server.design.loading import load_design
from server.resuming import setup_in
from tests.support.desks import Sitting
from tests.support.live import DUEL, experiment_file, experiment_setup, hosting, market_setup, until
from tests.support.markets import best, written
from tests.support.mechanisms import FEE, UNRULY, installed
from tests.support.ui import sees

LONG = written("a", A=best(1, a=90), B=best(1, a=60))


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Fee.py").write_text(FEE)
    Path("unruly.py").write_text(UNRULY)


def test_a_journal_replays_and_exports_when_the_code_is_gone(cli, market_file):
    played = cli("run", market_file(LONG), "--mechanism", "unruly.py", "--db", "j.db", "--json")
    outcome = json.loads(played[1])
    assert outcome["mechanism"] == "clock(move,allocate,pay=unruly.py)"
    Path("unruly.py").write_text("raise SystemExit('it was run')")
    assert f" {outcome['payments']['A']} " in cli("replay", "j.db")[1]
    assert cli("export", "j.db", "--out", "data")[0] == 0
    with Path("data/outcomes.csv").open(encoding="utf-8-sig") as file:
        paid = {row["seat"]: int(row["payment"]) for row in csv.DictReader(file)}
    assert paid == outcome["payments"]
    status, _, errors = cli("serve", "--db", "j.db")
    assert (status, "give --mechanism its file" in errors) == (2, True)


async def test_the_screens_draw_moves_of_more_than_one_step(cli, market_file):
    Path("big.py").write_text("from examples.own_mechanisms import BigSteps")
    name = "big.py:BigSteps:25"
    assert (
        "a 0↑" in (await asyncio.to_thread(cli, "play", market_file(LONG), "--mechanism", name))[1]
    )
    sitting = Sitting(LONG, mechanism=load_mechanism(name))
    sitting.finish()
    app = ReplayApp("big", [sitting.auction])
    async with app.run_test(size=(100, 30)):
        await sees(app, "▲")


async def play_until(hosted, done):
    codes = hosted.session.plan.codes.values()
    players = [BotPlayer(Connection(hosted.url, code), Strategy) for code in codes]
    playing = [asyncio.create_task(each.play()) for each in players]
    await until(lambda: done(hosted.session.auctions[1, 1]))
    for task in playing:
        task.cancel()
    await asyncio.gather(*playing, return_exceptions=True)


async def test_a_session_resumes_with_what_its_mechanism_remembered(tmp_path):
    setup = market_setup(LONG, mechanism=load_mechanism("unruly.py"), feedback=False)
    async with hosting(setup.adjusted(pace=0.03), tmp_path) as hosted:
        await play_until(hosted, lambda auction: len(auction.history) > 2)
        assert not hosted.session.finished
    async with hosting(setup, tmp_path) as hosted:
        await play_until(hosted, lambda auction: auction.result)
    assert (hosted.resumed, outcome_of(hosted).status) == (True, "cleared")


async def test_an_installed_one_resumes_from_the_journal_alone(tmp_path, monkeypatch):
    installed(tmp_path, monkeypatch)
    async with hosting(market_setup(DUEL, mechanism="Fee:4+guard"), tmp_path):
        pass
    async with hosting(setup_in(tmp_path / "journal.db")[0], tmp_path) as hosted:
        await play_until(hosted, lambda auction: auction.result)
    assert outcome_of(hosted).payments == {"A": 3 + 4, "B": 0}


def test_random_best_moves_are_the_same_over_sockets_and_in_a_replay(cli, market_file):
    market = market_file(written("a b", A=best(2, a=9, b=9), B=best(1, a=6)))
    command = ["run", market, "--mechanism", "idt:random", "--seed", 3]
    in_process = cli(*command)[1]
    assert cli(*command, "--db", "j.db")[1] == in_process
    prices = next(line for line in in_process.splitlines() if line.startswith("Prices"))
    assert prices in cli("replay", "j.db")[1]


def test_a_fault_voids_a_live_auction_and_tells_the_host(cli, market_file, caplog):
    Path("Fee.py").write_text(FEE.replace("self.amount *", "0.5 *"))
    command = ["run", market_file(DUEL), "--mechanism", "Fee.py:Fee", "--json"]
    status, _, errors = cli(*command)
    assert (status, "idt(pay=Fee.py:Fee), charging A" in errors) == (2, True)
    assert json.loads(cli(*command, "--db", "j.db")[1])["status"] == "void"
    assert "a payment is an int" in caplog.text


def test_an_experiment_takes_an_installed_one_with_its_own_instructions(cli, tmp_path, monkeypatch):
    installed(tmp_path, monkeypatch)
    treatment = {"name": "fee", "mechanism": "Fee:2"}
    with pytest.raises(InputError, match="instructions cannot be generated"):
        load_design(experiment_file(tmp_path, treatments=[treatment]))
    with pytest.raises(InputError, match="only when the command line names it"):
        experiment_setup(tmp_path, treatments=[treatment | {"mechanism": "Fee.py:Fee"}])
    design = experiment_file(tmp_path, treatments=[treatment | {"instructions": "Pay 2 more."}])
    assert cli("instructions", design, "--out", "page.html")[0] == 0
    assert "own rule sets what you pay" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize("base", ["idt", "spdt+guard", "pay-as-bid"])
def test_a_desk_without_the_code_claims_nothing_about_the_payment(base):
    Path("Fee.py").write_text(f"{FEE}    base = {base!r}\n")
    sitting = Sitting(DUEL, mechanism=load_mechanism("Fee.py:Fee:10"))
    desk = sitting.desk
    told = words.sealed_rules(desk) if desk.mechanism.sealed else words.bill(desk)
    assert "own rule sets what you pay" in told
    assert "the host's own rule" in help_text(desk)
    paid = sitting.finish().payments["A"]
    lines = receipt.payment_lines(desk, sitting.ended)
    assert [line[:2] for line in lines[:2]] == [
        ("By the host's own rule", str(paid)),
        ("You pay", str(paid)),
    ]
    assert paid in (13, 15)


def test_compare_and_deviate_take_it(cli, market_file):
    market = market_file("two_chairs")
    rows = json.loads(cli("compare", market, "--mechanism", "Fee.py:Fee:9", "--json")[1])
    revenue = {row["mechanism"]: row["revenue"] for row in rows}
    assert revenue["idt(pay=Fee.py:Fee:9)"] == revenue["idt"] + 2 * 9
    search = ["deviate", market, "--bidder", "A", "--tries", 20, "--json"]
    found = json.loads(cli(*search, "--mechanism", "Fee.py:Fee:9+vcg")[1])
    assert (found["best_payoff"], found["exhaustive"]) == (0, False)
    again = json.loads(cli(*shlex.split(found["rerun"])[1:], "--json")[1])
    assert again["payoffs"]["A"] == 0 > found["sincere_payoff"]


def test_a_tournaments_workers_are_sent_it_and_its_folder_knows_the_code(cli):
    command = ["tournament", "--strategy", "shade", "--markets", 3, "--items", 2, "--json"]
    command += ["--mechanism", "idt,Fee.py:Fee:0", "--out", "out"]
    usual, own = json.loads(cli(*command, "--workers", 2)[1])
    assert own == usual | {"mechanism": "idt(pay=Fee.py:Fee:0)"}
    assert json.loads(cli(*command, "--workers", 1)[1]) == [usual, own]
    Path("Fee.py").write_text(FEE + "# edited")
    assert cli(*command, "--workers", 1)[0] == 2


def test_commas_part_mechanisms_but_not_parameters():
    names = ["spdt:random", "idt", "a.py:A:x=1,y=2+vcg", "b.py", "vcg", "fee:1,2"]
    assert listed_mechanisms([",".join(names)]) == names
