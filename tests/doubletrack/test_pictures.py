import base64
import re
import subprocess
import sys
from xml.etree import ElementTree

from doubletrack import Market, equilibrium, generate, run, tournament
from doubletrack.history import records
from tests.support.markets import best, known, written
from tests.support.oracle import Oracle


def table(outcome):
    page = ElementTree.fromstring(outcome._repr_html_().replace("<br>", "\n"))
    return [[cell.text for cell in row] for row in page.iter("tr")], "".join(page.itertext())


def panels(figure):
    return {axes.get_title().split("\n")[0]: axes for axes in figure.axes}


def test_without_a_history_an_outcome_is_a_table_in_money():
    market = Market(written("<i>:2", **{"<b>&": best(2, **{"<i>": 9})}, B=best(1, **{"<i>": 3})))
    rows, text = table(run(Market(market.spec.model_copy(update={"unit": 0.25}))))
    assert rows[1:] == [["<b>&", "2 <i>", "0.75", "3.75"], ["B", "nothing", "0.00", "0.00"]]
    assert "Prices: <i> at 0.75" in text
    assert "Reason: in the main market" in table(run(known("no_equilibrium")))[1]


def test_a_long_table_keeps_its_winners():
    outcome = run(
        generate(1, bidders=30, items=1, kind="additive", supply=2), "uniform", history=True
    )
    rows, text = table(outcome)
    assert [row[0] for row in rows[1:]] == [n for n, won in outcome.allocation.items() if won]
    assert "Bidders not shown: 28, of whom 0 won" in text


def test_the_figure_shows_the_history_within_its_axes():
    market = generate(1, bidders=6, max_value=20)
    outcome = run(market, history=True)
    history, oracle = outcome.history, Oracle(market.spec.model_dump(exclude_none=True))
    shown = panels(history.figure())
    assert len(shown) == 10
    for name in (name for name, paid in outcome.payments.items() if paid):
        axes, bills = shown[f"Bill of {name}"], [r for r in history.bills if r["bidder"] == name]
        bill, vcg = (list(line.get_ydata()) for line in axes.lines)
        assert bill == [row["bill"] for row in bills]
        assert vcg[0] == bill[-1]
        assert axes.get_ylim()[0] <= min(bill) < max(bill) <= axes.get_ylim()[1]
        side = [r for r in history.prices if (r["market"], r["item"]) == (f"without {name}", "b2")]
        drawn = shown[f"Without {name}"].lines[3].get_xydata().tolist()
        assert drawn == [[row["round"], row["price"]] for row in side]
    assert shown["Lyapunov function"].lines[1].get_ydata()[0] == oracle.welfare()


def test_names_stay_text_in_the_picture():
    item, bidder = "_$x^$", "$\\frac{$<b>"
    market = Market(written(f"{item} 椅子", **{bidder: best(1, **{item: 3})}))
    page = run(market, history=True)._repr_html_()
    picture = base64.b64decode(re.search(r'base64,(.*?)"', page)[1])
    texts = set(ElementTree.fromstring(picture).itertext())
    assert {item, "椅子", f"Without {bidder}", f"Bill of {bidder}"} <= texts
    assert "<b>$" not in page


def test_many_items_share_their_tracks_colour():
    market = generate(0, bidders=2, items=12, max_value=8)
    lines = panels(run(market, "idt", history=True).history.figure())["Main market"].lines
    assert (len(lines), len({line.get_color() for line in lines})) == (12, 2)


def test_sealed_bids_are_drawn_too_and_a_slow_benchmark_is_left_out(monkeypatch):
    monkeypatch.setattr(records, "_BENCHMARK_SECONDS", -1)
    figure = run(known("three_houses"), "vcg", history=True).history.figure()
    assert figure.axes[0].get_title() == "Bill of A\nends at 3"


def test_matplotlib_is_imported_only_to_draw():
    code = (
        "import sys, doubletrack as d; m = d.generate(max_value=5); d.run(m)._repr_html_();"
        "d.run(m, history=True).history.bills; sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_notebook_shows_every_figure_without_pyplot():
    small = {"markets": 1, "bidders": 2, "max_value": 4}
    results = (
        run(known("three_houses"), "vcg", history=True).history,
        tournament("shade", "idt", **small),
        equilibrium(["sincere", "shade"], "idt", **small),
    )
    assert all(each.figure()._repr_html_().startswith("<img") for each in results)


def test_the_figure_of_an_auction_that_did_not_clear_says_so():
    figure = run(known("no_equilibrium"), history=True).history.figure()
    assert figure.get_suptitle() == "The auction did not clear: it is void"
