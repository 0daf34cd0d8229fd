"""The report's figures. Each is averaged within a matching group first, then across them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from statistics import fmean
from typing import NamedTuple

from lab.intervals import Mean
from lab.results.tables import Results, Row


class Measure(NamedTuple):
    title: str
    table: str
    of: Callable[[Row], float | None]
    """A row's contribution, or None if it has none."""
    scale: float = 1


def _sincere(sources: Iterable[str]) -> Callable[[Row], float | None]:
    return lambda bid: (
        bid.get("sincere") if bid["participant"] and bid["source"] in sources else None
    )


def _against_vcg(auction: Row) -> float | None:
    return auction["revenue"] - auction["vcg_revenue"] if "vcg_revenue" in auction else None


MEASURES = (
    Measure("Efficiency %", "auctions", lambda row: row.get("efficiency"), 100),
    Measure("Revenue", "auctions", lambda row: row["revenue"]),
    Measure("Revenue − VCG", "auctions", _against_vcg),
    Measure("Sincere %, own decisions", "bids", _sincere({"person"}), 100),
    Measure("Sincere %, automatic", "bids", _sincere({"standing", "proxy", "timeout", "bot"}), 100),
    Measure(
        "Losses %", "outcomes", lambda r: None if r["payoff"] is None else r["payoff"] < 0, 100
    ),
    Measure("Mean loss", "outcomes", lambda r: -r["payoff"] if (r["payoff"] or 0) < 0 else None),
    Measure("Rounds", "auctions", lambda row: row["rounds"]),
    Measure("Void %", "auctions", lambda row: row["status"] == "void", 100),
)


class Slice(NamedTuple):
    auctions: int
    matching_groups: int
    means: list[Mean]


def slices(results: Results, key: Callable[[Row], object | None]) -> dict[object, Slice]:
    """The measures for each set of auctions that `key` labels alike. None leaves one out."""
    auctions = {
        (a["period"], a["group"]): a for a in results.tables["auctions"] if not a["stopped"]
    }
    labels = {place: label for place, a in auctions.items() if (label := key(a)) is not None}
    samples: dict[tuple[object, Measure], dict[int, list[float]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for measure in MEASURES:
        for row in results.tables[measure.table]:
            place = row["period"], row["group"]
            if place in labels and (sample := measure.of(row)) is not None:
                samples[labels[place], measure][auctions[place]["matching_group"]].append(sample)
    found = {}
    for label in dict.fromkeys(labels.values()):
        own = [auctions[place]["matching_group"] for place in labels if labels[place] == label]
        means = [Mean(map(fmean, samples[label, measure].values())) for measure in MEASURES]
        found[label] = Slice(len(own), len(set(own)), means)
    return found
