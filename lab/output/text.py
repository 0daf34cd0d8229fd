"""Outcomes as plain text. Names are printed as they are, never as markup."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from doubletrack import Benchmark, Market, Outcome
from doubletrack.auction.clock_state import MAIN
from doubletrack.auction.mechanisms import mechanism
from doubletrack.auction.remedies import Remedy
from doubletrack.errors import first_few
from doubletrack.items import describe_counts, direction
from doubletrack.simulate import Simulation
from doubletrack.units import Unit

_MOST_LINES = 40
"""Of bills. A larger market's are in its JSON."""


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], text: int = 1) -> None:
    """The first `text` columns are words, and the rest numbers."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for column, heading in enumerate(headings):
        table.add_column(
            Text(heading), justify="left" if column < text else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text("–" if cell is None else str(cell)) for cell in row))
    console = Console()
    (console if console.is_terminal else Console(width=200)).print(table)


def price_list(prices: dict[str, int], unit: Unit, most: int = 12) -> str:
    return first_few([f"{name} {unit.show(price)}" for name, price in prices.items()], most)


def print_outcome(outcome: Outcome, unit: Unit, benchmark: Benchmark | None = None) -> None:
    chosen = mechanism(outcome.mechanism)
    how = f"{outcome.mechanism} ({chosen.summary}): {outcome.status}"
    print(how if chosen.sealed else f"{how} after {outcome.price_steps} price moves")
    if outcome.reason:
        print(f"Why: {outcome.reason}")
    if outcome.prices:
        print(f"Prices: {price_list(outcome.prices, unit, 1_000)}")
    print()
    columns: list[Mapping[str, int | None]] = [outcome.payments, outcome.payoffs]
    columns += [benchmark.vcg_payments, benchmark.vcg_payoffs] if benchmark else []
    rows = [
        [name, describe_counts(bundle), *(_figure(each[name], unit) for each in columns)]
        for name, bundle in outcome.allocation.items()
    ]
    headings = [
        "Bidder",
        "Wins",
        "Pays",
        "Profit",
        *["VCG payment", "VCG profit"] * bool(benchmark),
    ]
    print_table(headings, rows, text=2)
    print()
    _print_bills(outcome, unit)
    _print_remedies(outcome.remedies or [])
    if outcome.unsold:
        print(f"Unsold: {describe_counts(outcome.unsold)}")
    if benchmark:
        verdict = "are" if benchmark.vcg_payments == outcome.payments else "are not"
        welfare = f"{unit.show(outcome.welfare or 0)} of {unit.show(benchmark.welfare)}"
        print(f"Welfare {welfare}. The payments {verdict} VCG.")
    elif outcome.welfare is not None:
        print(f"Welfare {unit.show(outcome.welfare)}.")


def _figure(amount: int | None, unit: Unit) -> str | None:
    return None if amount is None else unit.number(amount)


def _print_bills(outcome: Outcome, unit: Unit) -> None:
    rows: list[list[object]] = []
    for name, bill in (outcome.bills or {}).items():
        for line in bill:
            if "before_bounds" in line:
                what = [f"the guard's bounds ({unit.show(line['before_bounds'])} before)", "", ""]
            else:
                shares = map(describe_counts, (line["with"], line["without"]))
                what = [line["rival"] or "the seller", *shares]
            rows.append([name, *what, unit.number(line["loses"])])
    if 0 < len(rows) <= _MOST_LINES:
        print_table(["Bill of", "Rival", "With them", "Without them", "Loses"], rows, text=4)
        print()


def _print_remedies(remedies: list[Remedy]) -> None:
    done: dict[str, Counter[str]] = defaultdict(Counter)
    for each in remedies:
        whom = each.bidder or ("the rule" if each.action == "rule_changed" else "the seller")
        done[whom][each.action.replace("_", " ")] += 1
    for whom, counts in done.items():
        print(f"The guard, on {whom}: {', '.join(f'{what} ×{n}' for what, n in counts.items())}")


def narrate(simulation: Simulation, market: Market) -> None:
    """Print each round in which the main market changes course."""
    print(f"{market.name}\n{market.spec.story}".strip(), end="\n\n")
    items, move = market.items, None
    for number, markets, _ in simulation.rounds():
        if (main := markets.get(MAIN)) and (main.move != move or main.cleared):
            move = main.move
            arrows = [" ↑↓"[direction(step)].strip() for step in move or items.nothing]
            prices = [
                f"{n} {market.unit.show(p)}{a}"
                for n, p, a in zip(items.names, main.prices, arrows, strict=True)
            ]
            print(f"Round {number:>3}: {', '.join(prices[:12])}{' (the bids fit)' * main.cleared}")
    print()
