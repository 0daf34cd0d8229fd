"""Any market, written in any format, reads back as the same market."""

import json
from random import Random

import pytest
import tomli_w

from benchmarks import workbooks
from doubletrack import InputError, Market, generate
from doubletrack.files.cats_writing import cats_text
from doubletrack.files.writing import file_data, table_rows
from lab.output.spreadsheets import csv_text
from tests.support.effort import EFFORT
from tests.support.files import read
from tests.support.markets import draw, draw_any_values, draw_values
from tests.support.oracle import Oracle

AWKWARD = [
    *("Total", "All", "AB", "A", "B", "bidder", "supply", "seller", "cap", "value", "item", "unit"),
    *("NA", "-", "=1", "'t Hooft", 'a,"b";c', "x (item)", "y (ignore)", "period", "1", "12", "2"),
    *("Unnamed: 0", "chêne", "桌", "% #", "---", "id", "notes"),
]


def csv(market):
    header, *rows = table_rows(market)
    return csv_text(header, rows)


def in_workbook(write):
    def typed(cell):
        return float(cell) if cell.replace(".", "", 1).isdigit() else cell or None

    def guarded(cell):
        return f"'{cell}" if cell.startswith(("=", "'", "-")) else cell

    return lambda market: write([[typed(guarded(x)) for x in row] for row in table_rows(market)])


WRITERS = {
    "toml": lambda market: tomli_w.dumps(file_data(market)),
    "json": lambda market: json.dumps(file_data(market)),
    "csv": csv,
    "cats": cats_text,
    **{name: in_workbook(getattr(workbooks, name)) for name in ("xlsx", "xls", "ods")},
}


def drawn(seed):
    rng = Random(seed)
    values = rng.choice([draw_values, draw_any_values])
    data = draw(seed, starts=rng.random() < 0.3, values=values, top=rng.choice([8, 5_000]))
    if rng.random() < 0.5:
        names = dict(zip([x["name"] for x in data["items"]], rng.sample(AWKWARD, 4), strict=False))
        for item in data["items"]:
            item["name"] = names[item["name"]]
        for owner in [*data["bidders"], data.setdefault("seller", {"values": {}})]:
            written = owner["values"].items()
            owner["values"] = {"+".join(names[x] for x in k.split("+")): v for k, v in written}
        for bidder, name in zip(data["bidders"], rng.sample(AWKWARD, 5), strict=False):
            bidder["name"] = name
    data["bidders"][0]["strategy"] = rng.choice([None, "shade:0.5"])
    unit, currency = rng.choice([1, 1, 5, 0.25, 0.01, 0.125, 1e-6]), rng.choice(["", "$"])
    return data | {"unit": unit, "currency": currency, "max_price": rng.choice([None, 10**6])}


def essence(market):
    spec = market.spec
    oracle = Oracle(spec.model_dump(exclude_none=True))
    public = spec.items, spec.max_price, market.unit, market.strategies
    return public, list(oracle.tables.items()), oracle.seller


@pytest.mark.parametrize("form", WRITERS)
def test_every_bundle_keeps_its_value(tmp_path, form):
    for seed in range(EFFORT * (100 if form in ("csv", "cats") else 15)):
        market = Market(drawn(seed))
        reading, warned = read(tmp_path, WRITERS[form](market), f"m.{form}")
        assert essence(reading.market) == essence(market), seed
        assert reading.ignored == () and (not warned or "a bonus needs" in warned), seed


def test_cats_without_our_comment_has_the_same_welfare_and_payoffs(tmp_path):
    for seed in range(40):
        market = Market(drawn(seed))
        bare = read(tmp_path, cats_text(market).partition("\n")[2], "m.txt")[0].market
        before, after = (Oracle(m.spec.model_dump(exclude_none=True)) for m in (market, bare))
        gains = list(map(market.unit.worth, before.vcg_payoffs().values()))
        assert list(map(bare.unit.worth, after.vcg_payoffs().values()))[: len(gains)] == gains
        assert bare.unit.worth(after.welfare()) == market.unit.worth(before.welfare())


def test_an_edited_cats_file_is_not_given_names_that_may_no_longer_fit(tmp_path):
    text = cats_text(generate(0, bidders=2, items=2)).replace("\n0\t", "\n0\t1")
    reading, warned = read(tmp_path, text, "m.cats")
    assert reading.market.items.names == ("g0", "g1") and "it was edited" in warned


def test_many_packages_are_written_one_to_a_row(tmp_path):
    rng, names = Random(1), [f"g{n}" for n in range(9)]
    bidders = [
        {"name": name, "kind": "bundles", "values": {
            "+".join(sorted(rng.sample(names, 4))): rng.randint(1, 99) for _ in range(60)
        }}
        for name in "AB"
    ]  # fmt: skip
    data = {"items": [{"name": name} for name in names], "bidders": [*bidders, {"name": "own"}]}
    market = Market(data | {"max_price": 500, "unit": 0.5})
    assert csv(market).startswith("bidder,kind,item,value")
    again = read(tmp_path, csv(market))[0].market
    assert (again.spec.bidders, again.max_price) == (market.spec.bidders, 500)


def test_what_cats_cannot_list_is_refused():
    market = Market({"items": [{"name": f"i{n}"} for n in range(13)], "bidders": [
        {"name": "A", "values": {f"i{n}": 1 for n in range(13)}}
    ]})  # fmt: skip
    with pytest.raises(InputError, match=r"bidder 'A': CATS must list .* more than 4,096"):
        cats_text(market)
