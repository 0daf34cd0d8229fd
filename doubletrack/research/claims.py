"""False valuations as a search changes them: one number at a time, by its path."""

import json
from typing import Any

from doubletrack.limits import MAX_VALUE
from doubletrack.markets.market import Market
from doubletrack.units import Unit, exact
from doubletrack.valuations import Valuation

Claim = dict[str, Any]
"""The parameters of `pretend`, with amounts in steps."""
Profile = dict[str, str]
"""The text of each liar's strategy."""


def ranges(claim: Claim, market: Market) -> dict[tuple[str, ...], range]:
    """Each number of a claim that can be changed, by its path."""
    amounts = range(min(market.max_price, MAX_VALUE) + 1)
    found: dict[tuple[str, ...], range] = {("values", key): amounts for key in claim["values"]}
    if "bonus" in claim:
        found["bonus",] = amounts
    if "cap" in claim:
        found["cap",] = range(1, sum(market.items.supply) + 1)
    return found


def claim_of(values: Valuation) -> Claim:
    spec, items = values.spec, values.items
    written = {items.units(key) for key in spec.values}
    unlisted = {name: 0 for item, name in enumerate(items.names) if (item,) not in written}
    claim: Claim = {"values": spec.values | unlisted}
    if spec.kind == "kits":
        claim |= {"bonus": spec.bonus, "cap": spec.cap or 1}
    elif spec.kind == "additive" and (items.small or len(set(items.tracks)) == 1):
        claim["cap"] = spec.cap or sum(items.supply)
    return claim


def number_at(claim: Claim, path: tuple[str, ...]) -> int:
    return int(claim[path[0]][path[1]] if len(path) == 2 else claim[path[0]])


def changed(
    claims: dict[str, Claim], changes: dict[tuple[str, tuple[str, ...]], int]
) -> dict[str, Claim]:
    copies = {name: claim | {"values": dict(claim["values"])} for name, claim in claims.items()}
    for (name, path), number in changes.items():
        (copies[name]["values"] if len(path) == 2 else copies[name])[path[-1]] = number
    return copies


def pretending(claims: dict[str, Claim], unit: Unit) -> Profile:
    def money(steps: int) -> float | str:
        worth = unit.worth(steps)
        if worth == int(worth):
            return int(worth)
        return float(worth) if exact(float(worth)) == worth else str(worth)

    def written(claim: Claim) -> Claim:
        values = {key: money(steps) for key, steps in claim["values"].items()}
        bonus = {"bonus": money(claim["bonus"])} if "bonus" in claim else {}
        return claim | {"values": values} | bonus

    return {name: f"pretend:{compact(written(claim))}" for name, claim in claims.items()}


def compact(data: object) -> str:
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False)
