"""Tables, a seat's own values and messages about files, where a market has a unit."""

import re
from random import Random

import openpyxl
import pytest

from doubletrack import InputError, Market, load_market
from doubletrack.files.loading import read_value_table
from doubletrack.files.own_values import counted, read_own_values
from doubletrack.units import Unit
from doubletrack.valuations import ValuationSpec
from doubletrack.variations import varied

pytestmark = pytest.mark.filterwarnings("ignore:.*a bonus needs")
QUARTER = Unit(0.25, "$")
TABLE = """period;bidder;kind;cap;bonus;oak
;supply;;;;2
;start price;;;;0,5
;seller;;;;0.75
1;A;kits;%s;1.25;%s
"""


def table(folder, cell, unit=QUARTER, cap="2"):
    (folder / "v.csv").write_text(TABLE % (cap, cell))
    return read_value_table(folder / "v.csv", 10**5, unit)[1, None]


@pytest.mark.parametrize("cell", ["12.50", "12,50", "12.5"])
def test_a_tables_amounts_are_money_and_its_counts_are_not(tmp_path, cell):
    market = table(tmp_path, cell)
    own, (oak,) = market.values["A"].spec, market.spec.items
    assert (own.values, own.bonus, own.cap) == ({"oak": 50}, 5, 2)
    assert (oak.supply, oak.start_price, market.seller.spec.values) == (2, 2, {"oak": 3})
    assert (market.unit, market.max_price) == (QUARTER, 10**5)


def test_a_unit_of_three_places_reads_three_places(tmp_path):
    assert table(tmp_path, "1.125", Unit(0.125)).values["A"].spec.values == {"oak": 9}


def test_a_workbooks_floats_are_read_as_they_were_typed(tmp_path):
    book = openpyxl.Workbook()
    for row in (["period", "bidder", "oak", "elm"], [1, "A", 0.1 + 0.2, 19.99]):
        book.active.append(row)
    book.save(tmp_path / "v.xlsx")
    market = read_value_table(tmp_path / "v.xlsx", 5000, Unit(0.01))[1, None]
    assert market.values["A"].spec.values == {"oak": 30, "elm": 1999}


@pytest.mark.parametrize(
    ("cell", "cap", "message"),
    [
        ("12,30", "2", "row 5, column 'oak': 12.30 is not a multiple of the unit, 0.25"),
        ("1,250", "2", "'1,250' is ambiguous; write 1250 or 1,2500, whichever it means"),
        ("30000", "2", "a value of $30001.25 is above the market's max_price of $25000.00"),
        ("300000000", "2", "$300000000.00 should be at most $250000000.00"),
        ("1", "1.5", "column 'cap': 1.5 is not a whole number"),
    ],
)
def test_a_wrong_cell_is_refused_in_money(tmp_path, cell, cap, message):
    with pytest.raises(InputError, match=re.escape(message) + "$"):
        table(tmp_path, cell, cap=cap)


def test_a_value_table_takes_its_unit_from_the_experiment(tmp_path):
    with pytest.raises(InputError, match=r"unit = 0\.01 in the experiment's file"):
        table(tmp_path, "1", Unit())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("values = {oak = 12.5}", "a value of $12.50 is above the market's max_price of $10.00"),
        ("values = {oak = -1.25}", "oak: -1.25 should be at least 0.00"),
        ("values = {oak = 1}, cap = -1", "cap: -1 should be greater than or equal to 0"),
    ],
)
def test_a_market_files_errors_quote_money(tmp_path, keys, message):
    top = 'unit = 0.25\ncurrency = "$"\nmax_price = 10\nitems = [{name = "oak"}]\n'
    (tmp_path / "m.toml").write_text(f'{top}bidders = [{{name = "A", {keys}}}]')
    with pytest.raises(InputError, match=re.escape(message)):
        load_market(tmp_path / "m.toml")


def test_own_values_are_counted_once_the_unit_is_known(tmp_path):
    (tmp_path / "v.toml").write_text('kind = "kits"\ncap = 2\nbonus = 3\nvalues = {oak = 0.3}')
    own = read_own_values(tmp_path / "v.toml")
    steps = ValuationSpec(kind="kits", cap=2, bonus=30, values={"oak": 3})
    assert counted(own, Unit(0.1)) == counted(steps, Unit(0.1)) == steps
    for unit in (QUARTER, Unit()):
        with pytest.raises(InputError, match=r"'oak': 0\.3 is not a multiple of the unit"):
            counted(own, unit)


def test_a_variation_keeps_the_unit():
    data = load_market("tables-and-chairs").spec.model_dump() | {"unit": 0.25, "currency": "$"}
    assert varied(Market(data), "spdt", Random(1)).unit == QUARTER
