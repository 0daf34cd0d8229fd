"""One self-contained HTML page about a session."""

import base64
import io
from collections import Counter, defaultdict
from collections.abc import Iterable
from html import escape

from matplotlib.figure import Figure

from doubletrack.auction.clock import MAIN
from lab.results.measures import MEASURES, Slice, slices
from lab.results.tables import Results, Row

_MOST_PATHS = 12
_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{name}: report</title>
<style>
body {{ font: 15px/1.5 system-ui, sans-serif; color: #222 }}
body {{ max-width: 76em; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums; width: 100% }}
th, td {{ font-size: 13px; padding: .3em .6em; text-align: right; border-bottom: 1px solid #ddd }}
td {{ white-space: nowrap }} th {{ vertical-align: bottom }}
:is(th, td):first-child {{ text-align: left }}
div {{ overflow-x: auto }} img {{ max-width: 100% }} small {{ color: #555 }}
</style>
<h1>{name}</h1>
<p>{overview}</p>
<h2>By treatment</h2>
<p>Paid periods only.</p>
{by_treatment}
{trends}
<h2>By treatment and period</h2>
<p>Periods are counted within their treatment, practice periods included.</p>
{by_period}
<h2>Price paths</h2>
<p>The main market. Solid lines are track 1 and dashed lines track 2.</p>
{paths}
<h2>Method</h2>
<p><small>Each figure is a mean over independent matching groups of the mean within each, and ± is
a 95% t-interval across those groups; with one group there is none. Efficiency is welfare over the
greatest possible welfare, and VCG is computed from true values. A bid is sincere if it is exactly
the true demand set, or the true value sheet. Own decisions are the bids that a person confirmed;
automatic ones came from their standing bid or proxy, a timeout or a bot in their seat. Losses are
participants' negative payoffs. Auctions voided by the host or server are left out.</small></p>
</html>
"""


def report(results: Results) -> str:
    auctions = results.tables["auctions"]
    nth = _periods_within_treatment(auctions)
    overall = slices(results, lambda a: a["treatment"] if a["paid"] else None)
    periods = slices(results, lambda a: (a["treatment"], nth[a["matching_group"], a["period"]]))
    names = [treatment.name for treatment in results.plan.treatments]
    ordered = [
        (n, k)
        for n in names
        for k in range(1, max(nth.values(), default=0) + 1)
        if (n, k) in periods
    ]
    practice = {
        (a["treatment"], nth[a["matching_group"], a["period"]])
        for a in auctions
        if not a["paid"] and not a["stopped"]
    }
    labelled = {
        f"{n}, period {k}{' (practice)' * ((n, k) in practice)}": periods[n, k] for n, k in ordered
    }
    return _PAGE.format(
        name=escape(results.plan.name),
        overview=escape(_overview(results)),
        by_treatment=_table({name: overall[name] for name in names if name in overall}),
        trends=_trends({key: periods[key] for key in ordered}),
        by_period=_table(labelled),
        paths="\n".join(_paths(results, name) for name in names),
    )


def _periods_within_treatment(auctions: list[Row]) -> dict[tuple[int, int], int]:
    nth, counts = {}, Counter[tuple[int, str]]()
    for cohort, period, treatment in sorted(
        {(a["matching_group"], a["period"], a["treatment"]) for a in auctions}
    ):
        counts[cohort, treatment] += 1
        nth[cohort, period] = counts[cohort, treatment]
    return nth


def _overview(results: Results) -> str:
    seats = {row["participant"] for row in results.tables["outcomes"]}
    text = f"{len(results.tables['auctions'])} finished auctions; {len(seats)} participants."
    if not any(bid["source"] in ("person", "standing", "proxy") for bid in results.tables["bids"]):
        text += " No bid was made by a person: these figures describe bots."
    if results.incomplete:
        return f"{text} This copy of the journal lacks its log, so later play is missing."
    return text if results.finished else f"{text} The session has not finished."


def _table(rows: dict[str, Slice]) -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    lines = [row("th", ["", "Auctions", "Matching groups", *(m.title for m in MEASURES)])]
    for label, (auctions, groups, means) in rows.items():
        figures = [mean.text(1, m.scale) for mean, m in zip(means, MEASURES, strict=True)]
        lines.append(row("td", [label, auctions, groups, *figures]))
    return "<div><table>" + "\n".join(lines) + "</table></div>"


def _image(figure: Figure, description: str) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110, metadata={"Software": None})
    data = base64.b64encode(buffer.getvalue()).decode()
    return f'<p><img alt="{escape(description)}" src="data:image/png;base64,{data}"></p>'


def _trends(periods: dict[tuple[str, int], Slice]) -> str:
    if not periods:
        return ""
    figure = Figure(figsize=(10.5, 3), layout="constrained")
    names = list(dict.fromkeys(name for name, _ in periods))
    sincerity = 3 if any(each.means[3].count for each in periods.values()) else 4
    for axes, column in zip(figure.subplots(1, 3), (0, 2, sincerity), strict=True):
        measure, handles = MEASURES[column], []
        for number, name in enumerate(names):
            points = [
                (k, s.means[column])
                for (n, k), s in periods.items()
                if n == name and s.means[column].count
            ]
            handles.append(
                axes.errorbar(
                    [k + 0.04 * number for k, _ in points],
                    [measure.scale * mean.mean for _, mean in points],
                    [measure.scale * (mean.margin or 0) for _, mean in points],
                    marker="os^Dv"[number % 5],
                )
            )
        axes.set(title=measure.title, xlabel="Period in treatment")
        axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    for text in figure.legend(
        handles, [f" {name}" for name in names], loc="outside right upper"
    ).get_texts():
        text.set_parse_math(False)
    return _image(figure, "Efficiency, revenue against VCG and sincerity, by period and treatment")


def _paths(results: Results, treatment: str) -> str:
    own = [
        (a["period"], a["group"])
        for a in results.tables["auctions"]
        if a["treatment"] == treatment and a["paid"]
    ]
    lines: dict[tuple[int, int], dict[tuple[str, int], list[int]]] = defaultdict(
        lambda: defaultdict(list)
    )
    shown = set(own[:_MOST_PATHS])
    for row in results.tables["prices"]:
        if row["market"] == MAIN and (place := (row["period"], row["group"])) in shown:
            lines[place][row["item"], row["track"]].append(row["price"])
    if not lines:
        return ""
    rows = -(-len(lines) // 6)
    figure = Figure(figsize=(10.5, 1.7 * rows), layout="constrained")
    for slot, ((period, group), items) in enumerate(lines.items(), 1):
        axes = figure.add_subplot(rows, 6, slot)
        for (_, track), prices in items.items():
            axes.plot(range(1, len(prices) + 1), prices, "-" if track == 1 else "--", linewidth=1)
        axes.set_title(f"Period {period}, group {group}", fontsize=8)
        axes.tick_params(labelsize=7)
    some = f" (the first {_MOST_PATHS} of {len(own)})" if len(own) > _MOST_PATHS else ""
    return f"<h3>{escape(treatment)}{some}</h3>" + _image(
        figure, f"Prices by round under {treatment}"
    )
