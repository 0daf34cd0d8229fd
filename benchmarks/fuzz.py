"""Feeds mangled files and messages to our parsers. Only our own errors may come out.

python -m benchmarks.fuzz [CASES [SEED]]
"""

import contextlib
import io
import json
import sys
import tempfile
import tomllib
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from benchmarks import workbooks
from doubletrack import DoubletrackError, Market, generate, load_market, run
from doubletrack.auction.machine import Auction
from doubletrack.auction.rules import Rules, terms
from doubletrack.bots.catalogue import load_strategy
from doubletrack.files.cats_writing import cats_text
from doubletrack.files.loading import SCENARIOS
from doubletrack.files.writing import file_data, table_rows
from doubletrack.strategy import answer_by
from doubletrack.wire import requests
from doubletrack.wire.bids import answer_fields
from server.design.loading import EXPERIMENTS, load_design

_TABLE = """\
bidder,kind,cap,oak,stool,oak+stool
track,,,1,2,
supply,,,2,1,
north,pairs,,3,1,9
south,additive,1,2,0,
"""
_OTHER_TEXTS = [
    ",buyer,oak,pine,Total,notes\n0,Ann,$12.50,4,16.5,hi\n1,Bob,8,NA,8,\n2,All,20.5,4,24.5,\n",
    "bidder,bundle,value,supply\nunit,,0.5,\nAnn,oak,1.5,2\nAnn,oak;elm,4,\nBob (bidder),elm,2,\n",
    "Bidder,Bid,a,b\nsupply,,2,1\nAnn,100,2,0\nAnn,110,1,x\nBob,80,0,1\n",
    "period,group,participant,seat,role,kind,cap,bonus,bundle,value,unit\n"
    "1,1,P1,A,bidder,pairs,,0,a+b,9,0.25\n1,1,,,seller,additive,,0,a,1,0.25\n",
]
_CATS = [
    "goods 3\nbids 3\ndummy 2\n0 7.5 0 3 #\n1 9 1 3 4 #\n2 6.25 2 4 -1 #\n",
    "3 2\n1.5 1 2\n2.5 3\n",
]
_SATS = [
    {"bidder": 0, "bids": [{"licenses": [0, 3], "value": "12.3400"}]},
    {
        "bidder": 1,
        "bids": [{"quantities": [{"generic definition": {"b": 1}, "quantity": 2}], "value": "3"}],
    },
]
_BYTES = [
    b"\0",
    b"\xff\xfe",
    b'"',
    b",",
    b";",
    b"\n",
    b"[",
    b"{",
    b"-",
    b"+",
    b"9" * 30,
    b".5",
    b"\x1b",
]
_VALUES: list[Any] = [
    None,
    True,
    -1,
    0,
    1,
    2,
    1.5,
    2**63,
    1e400,
    "",
    "x",
    "a1+",
    "\x1b",
    "\ud800",
    [],
    {},
    [[]],
    [0],
]
_STRATEGIES = [
    "shade:0.5",
    'pretend:{"values":{"a1":3},"cap":2}',
    "repent:3,drop-out:2",
    "ring:B+C,factor=0.5",
]


def mangled_bytes(raw: bytes, rng: Random) -> bytes:
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(raw) + 1)
        other = rng.randrange(len(raw) + 1)
        patch = rng.choice([b"", rng.randbytes(1), rng.choice(_BYTES), raw[other : other + 30]])
        raw = raw[:at] + patch + raw[at + rng.choice([0, 1, 1, 10]) :]
    return raw


def mangled_data(data: Any, rng: Random) -> Any:
    """The same structure with one part replaced, dropped or repeated."""
    if not data or not isinstance(data, dict | list) or rng.random() < 0.08:
        return rng.choice(_VALUES)
    data = data.copy()
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    if (chance := rng.random()) < 0.1:
        del data[key]
    elif chance < 0.2 and isinstance(data, list):
        data.append(data[key])
    else:
        data[key] = mangled_data(data[key], rng)
    return data


def _converted(market: Market) -> object:
    return file_data(market), table_rows(market), cats_text(market)


class Fuzzer:
    def __init__(self, folder: Path, seed: int) -> None:
        self._folder, self._rng = folder, Random(seed)
        self._markets = [path.read_bytes() for path in sorted(SCENARIOS.glob("*.toml"))]
        self._designs = [path.read_bytes() for path in sorted(EXPERIMENTS.glob("*.toml"))]
        rows = [
            [int(x) if x.isdigit() else x for x in line.split(",")] for line in _TABLE.splitlines()
        ]
        self._books = [write(rows) for write in (workbooks.xlsx, workbooks.xls, workbooks.ods)]
        self._own_cats = cats_text(generate(1, bidders=2, items=2, max_supply=2))
        self.targets: list[Callable[[], object]] = [
            self.market, self.table, self.workbook, self.experiment, self.message, self.strategy,
            self.layout, self.cats, self.sats,
        ]  # fmt: skip

    def _file(self, name: str, raw: bytes) -> str:
        (self._folder / name).write_bytes(raw)
        return str(self._folder / name)

    def _structured(self, samples: list[bytes]) -> str:
        sample = self._rng.choice(samples)
        if self._rng.random() < 0.3:
            return self._file("case.toml", mangled_bytes(sample, self._rng))
        data = mangled_data(tomllib.loads(sample.decode()), self._rng)
        return self._file("case.json", json.dumps(data).encode())

    def market(self) -> object:
        return run(load_market(self._structured(self._markets)), round_cap=30)

    def experiment(self) -> object:
        return load_design(self._structured(self._designs))

    def table(self) -> object:
        raw = _TABLE.encode(self._rng.choice(["utf-8", "utf-8", "utf-16"]))
        return load_market(self._file("case.csv", mangled_bytes(raw, self._rng)))

    def layout(self) -> object:
        raw = self._rng.choice(_OTHER_TEXTS).encode()
        return _converted(load_market(self._file("case.csv", mangled_bytes(raw, self._rng))))

    def cats(self) -> object:
        raw = self._rng.choice([*_CATS, self._own_cats]).encode()
        return _converted(load_market(self._file("case.txt", mangled_bytes(raw, self._rng))))

    def sats(self) -> object:
        text = json.dumps(mangled_data(_SATS, self._rng))
        return _converted(load_market(self._file("case.json", text.encode())))

    def workbook(self) -> object:
        raw, packed = self._rng.choice(self._books), io.BytesIO()
        if not zipfile.is_zipfile(io.BytesIO(raw)):
            # Its records have fixed places, so bytes are overwritten and never moved.
            patched = bytearray(raw)
            patched[self._rng.randrange(2_000)] = self._rng.randrange(256)
            return load_market(self._file("case.xls", bytes(patched)))
        with zipfile.ZipFile(io.BytesIO(raw)) as sample, zipfile.ZipFile(packed, "w") as case:
            sheets = [name for name in sample.namelist() if "sheet" in name]
            victim = self._rng.choice([*sample.namelist(), *sheets * 8])
            for name in sample.namelist():
                raw = sample.read(name)
                case.writestr(name, mangled_bytes(raw, self._rng) if name == victim else raw)
        return load_market(self._file("case.xlsx", packed.getvalue()))

    def strategy(self) -> object:
        raw = mangled_bytes(self._rng.choice(_STRATEGIES).encode(), self._rng)
        return load_strategy(raw.decode(errors="replace"))

    def message(self) -> object:
        """A bid that gets through must also leave the auction able to close its round."""
        rng = self._rng
        market = generate(rng.randrange(9), items=rng.choice([3, 12]), bidders=2, kind="mixed")
        rules = Rules(mechanism=rng.choice(["idt", "spdt", "vcg"]), audit="warn")
        auction = Auction(terms(market, rules))
        answers = {
            name: answer_by(values, auction.questions(name))
            for name, values in market.values.items()
        }
        text = requests.PlaceBid(
            period=1, round=1, **answer_fields(answers["A"], market.items)
        ).model_dump_json()
        if rng.random() < 0.3:
            request = requests.read_request(mangled_bytes(text.encode(), rng))
        else:
            request = requests.read_request(json.dumps(mangled_data(json.loads(text), rng)))
        assert isinstance(request, requests.PlaceBid)
        auction.submit("A", request.answer(market.items))
        auction.submit("B", answers["B"])
        return auction.close_round()


def fuzz(folder: Path, cases: int, seed: int) -> Counter[tuple[str, str]]:
    fuzzer, verdicts = Fuzzer(folder, seed), Counter[tuple[str, str]]()
    with warnings.catch_warnings(action="ignore"):
        for case in range(cases):
            target, verdict = fuzzer.targets[case % len(fuzzer.targets)], "refused"
            with contextlib.suppress(DoubletrackError):
                target()
                verdict = "taken"
            verdicts[target.__name__, verdict] += 1
    return verdicts


if __name__ == "__main__":
    given = [int(word) for word in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as temporary:
        counts = fuzz(Path(temporary), *given, *[60_000, 0][len(given) :])
    for (parser, result), count in sorted(counts.items()):
        print(f"{parser}: {count} {result}")
