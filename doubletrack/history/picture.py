"""A history as a figure: prices by market above, and the bills closing in on VCG below."""

from collections import defaultdict
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from doubletrack.auction.clock_state import MAIN, market_without
from doubletrack.auction.outcome import History, Outcome, Record
from doubletrack.audit.benchmark import Benchmark
from doubletrack.drawing.style import COLOURS, Picture, columns, label, styled
from doubletrack.markets.market import Market
from doubletrack.units import Unit

Line = tuple[list[int], list[float]]
"""Rounds, and an amount for each."""

_MOST_BIDDERS = 4
_SHORT_NAME = 12
_WIDTH, _ROW_HEIGHT = 11, 2.6
_INK, _GREY = "#222222", "#888888"


def picture(history: History, market: Market, outcome: Outcome, best: Benchmark | None) -> Figure:
    """Under VCG, each bill stands below the market that leaves its bidder out."""
    unit, bidders = market.unit, _shown_bidders(outcome)
    prices = _lines(history.prices, "price", unit, "market", "item")
    names, has_clock = market.items.names, (MAIN, market.items.names[0]) in prices
    with styled():
        figure = Picture(figsize=(_WIDTH, _ROW_HEIGHT * (1 + has_clock)), layout="constrained")
        rows = figure.subfigures(1 + has_clock, squeeze=False)[:, 0]
        panels = list(rows[-1].subplots(1, has_clock + len(bidders), squeeze=False)[0])
        if has_clock:
            markets = [m for m in (MAIN, *map(market_without, bidders)) if (m, names[0]) in prices]
            paths = {name: [prices[name, item] for item in names] for name in markets}
            _draw_prices(rows[0], paths, market, bidders)
            falling = _lines(history.lyapunov, "lyapunov", unit, "market")[MAIN,]
            target = best.welfare if best else None
            _draw_approach(
                panels.pop(0), "Lyapunov function", falling, target, "best welfare", unit
            )
        bills = _lines(history.bills, "bill", unit, "bidder")
        for axes in panels[1:]:
            axes.sharey(panels[0])
        for axes, bidder in zip(panels, bidders, strict=True):
            target = best.vcg_payments[bidder] if best else None
            _draw_approach(axes, _title("Bill of", bidder), bills[bidder,], target, "VCG", unit)
        if outcome.status != "cleared":
            figure.suptitle(f"The auction did not clear: it is {outcome.status}")
        if len(bidders) < len(market.bidders):
            note = f"Of {len(market.bidders)} bidders, these are the {len(bidders)} who pay most."
            figure.supxlabel(note, fontsize="medium")
        for axes in figure.axes:
            _tidy(axes, outcome.rounds, unit)
    return figure


def _shown_bidders(outcome: Outcome) -> list[str]:
    """In the order of the seats."""
    payments = outcome.payments
    ranked = sorted(payments, key=lambda name: (-payments[name], not outcome.allocation[name]))
    return [name for name in payments if name in ranked[:_MOST_BIDDERS]]


def _title(words: str, name: str) -> str:
    return words + (" " if columns(name) <= _SHORT_NAME else "\n") + label(name)


def _lines(
    records: Iterable[Record], amount: str, unit: Unit, *keys: str
) -> dict[tuple[str, ...], Line]:
    lines: dict[tuple[str, ...], Line] = defaultdict(lambda: ([], []))
    for record in records:
        rounds, amounts = lines[tuple(record[key] for key in keys)]
        rounds.append(record["round"])
        amounts.append(record[amount] * unit.step)
    return dict(lines)


def _draw_prices(
    row: SubFigure, paths: dict[str, list[Line]], market: Market, bidders: list[str]
) -> None:
    """A dot marks where each market ended. Items share their track's colour if they are many."""
    items = market.items
    if len(items) <= len(COLOURS):
        colours = list(COLOURS[: len(items)])
        # Prices often move as one, and a wider line still shows beneath a narrower one.
        widths = [1 + 2.4 * (len(items) - 1 - n) / len(items) for n in range(len(items))]
        key = list(zip(map(label, items.names), colours, strict=True))
    else:
        colours, widths = [COLOURS[track - 1] for track in items.tracks], [0.6] * len(items)
        tracks = sorted(set(items.tracks))
        key = [(f"items of track {track}", COLOURS[track - 1]) for track in tracks]
    titles = ["Main market", *(_title("Without", bidder) for bidder in bidders)]
    panels = row.subplots(1, len(paths), sharey=True, squeeze=False)[0]
    for axes, title, lines in zip(panels, titles, paths.values(), strict=False):
        axes.set_title(title, fontsize="medium")
        for line, colour, width in zip(lines, colours, widths, strict=True):
            axes.plot(*line, "o-", color=colour, lw=width, markevery=[-1], markersize=2 + width)
    panels[0].set_ylabel(f"Price ({market.unit.currency})" if market.unit.currency else "Price")
    handles = [Line2D([], [], color=colour) for _, colour in key]
    blanks = ["item"] * len(key)
    legend = row.legend(handles, blanks, loc="outside upper center", ncols=4, frameon=False)
    # Given at the start, a name that begins with an underscore may be left out.
    for text, (name, _) in zip(legend.get_texts(), key, strict=True):
        text.set_text(name)


def _draw_approach(
    axes: Axes, title: str, line: Line, target: int | None, target_name: str, unit: Unit
) -> None:
    ending = f"ends at {unit.show(round(line[1][-1] / unit.step))}"
    axes.plot(*line, "o-", color=_INK, linewidth=1.2, markevery=[-1], markersize=4)
    if target is not None:
        axes.axhline(target * unit.step, color=_GREY, linestyle="--", linewidth=1, zorder=1)
        ending += f"\n{target_name} (dashed) is {unit.show(target)}"
    axes.set_title(f"{title}\n{ending}", fontsize="medium")
    axes.set_xlabel("Round")


def _tidy(axes: Axes, rounds: int, unit: Unit) -> None:
    margin = 0.5 + 0.03 * rounds
    axes.set_xlim(1 - margin, rounds + margin)
    steps = [1, 2, 5, 10]
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=steps, integer=True, min_n_ticks=1))
    whole = not unit.places
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=steps, integer=whole, min_n_ticks=1))
