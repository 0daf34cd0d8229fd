"""An outcome as HTML, for a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from doubletrack.errors import first_few
from doubletrack.items import describe_counts
from doubletrack.units import Unit

_MOST_ROWS = 20
_MOST_ITEMS = 8
_CELL = "padding: 0.2em 0.6em; text-align: "


def outcome_table(outcome: Mapping[str, Any]) -> str:
    """From the outcome's fields. The classes keep MathJax from reading `$` in a name."""
    unit = Unit(outcome["unit"])
    heading, *facts = _facts(outcome, unit)
    told = "<br>".join([f"<b>{escape(heading)}</b>", *map(escape, facts)])
    payments, allocation = outcome["payments"], outcome["allocation"]
    shown = list(payments)
    if len(shown) > _MOST_ROWS:
        shown = [name for name in shown if allocation[name] or payments[name]][:_MOST_ROWS]
    rows = []
    for name in shown:
        amounts = _amounts(unit, payments[name], outcome["payoffs"].get(name))
        rows.append(_row("td", [name, _bundle(allocation[name])], amounts))
    header = _row("th", ["Bidder", "Wins"], ["Pays", "Payoff"])
    table = f"<table><thead>{header}</thead><tbody>{''.join(rows)}</tbody></table>"
    if len(shown) < len(payments):
        winners = sum(bool(won) for name, won in allocation.items() if name not in shown)
        table += f"<p>Bidders not shown: {len(payments) - len(shown)}, of whom {winners} won.</p>"
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{told}</p>{table}</div>'


def _facts(outcome: Mapping[str, Any], unit: Unit) -> Iterable[str]:
    yield f"{outcome['mechanism']}: {outcome['status']} in round {outcome['rounds']}"
    if outcome["reason"]:
        yield f"Reason: {outcome['reason']}"
    if outcome["prices"]:
        prices = [f"{item} at {unit.number(price)}" for item, price in outcome["prices"].items()]
        yield f"Prices: {first_few(prices, _MOST_ITEMS)}"
    if outcome["unsold"]:
        yield f"Unsold: {_bundle(outcome['unsold'])}"
    welfare, revenue = _amounts(unit, outcome["welfare"], sum(outcome["payments"].values()))
    yield f"Welfare {welfare}, revenue {revenue}"
    if outcome["remedies"]:
        yield f"Remedies by the guard: {len(outcome['remedies'])}"


def _bundle(counts: Mapping[str, int]) -> str:
    first = dict(list(counts.items())[:_MOST_ITEMS])
    more = len(counts) - len(first)
    return describe_counts(first) + (f" + {more} more" if more else "")


def _amounts(unit: Unit, *amounts: int | None) -> list[str]:
    return ["unknown" if amount is None else unit.number(amount) for amount in amounts]


def _row(tag: str, words: Sequence[str], figures: Sequence[str]) -> str:
    cells = [("left", text) for text in words] + [("right", text) for text in figures]
    inner = (f'<{tag} style="{_CELL}{side}">{escape(text)}</{tag}>' for side, text in cells)
    return f"<tr>{''.join(inner)}</tr>"
