"""The search for a lie, from Python."""

from collections.abc import Iterable, Mapping
from typing import Any

from doubletrack.auction.mechanisms import MechanismLike, load_mechanism
from doubletrack.auction.rules import Rules
from doubletrack.errors import InputError
from doubletrack.markets.market import Market, check_market
from doubletrack.research.entrants import Given, entrant
from doubletrack.research.search import Finding, Search
from doubletrack.validation import validate


def deviate(
    market: Market,
    bidders: str | Iterable[str],
    mechanism: MechanismLike = "spdt",
    *,
    rivals: Mapping[str, Given] | None = None,
    tries: int = 300,
    **rules: Any,
) -> Finding:
    """Search for a lie that beats sincere bidding, for one bidder or for several who share profits.

    `rivals` maps other bidders to names such as `shade:0.5`, `Strategy` classes or instances. The
    rest play the market's strategy for their seat. The other keywords are those of `run`.
    """
    check_market(market)
    names = [bidders] if isinstance(bidders, str) or not isinstance(bidders, Iterable) else bidders
    members = list(dict.fromkeys(market.bidder(str(name)) for name in names))
    if not members:
        raise InputError(f"name at least one bidder who may lie, such as {market.bidders[0]!r}")
    if not isinstance(tries, int) or tries < 1:
        raise InputError(f"tries must be a whole number, at least 1, not {tries!r:.70}")
    if not isinstance(rivals := rivals or {}, Mapping):
        raise InputError(f"rivals must map bidders to strategies, not be {rivals!r:.70}")
    others = {market.bidder(str(name)): entrant(given) for name, given in rivals.items()}
    checked = validate(Rules, {"mechanism": load_mechanism(mechanism), **rules})
    return Search(market, members, checked, rivals=others).run(tries)
