"""What a person is told of the guard: before it acts, while it does, and afterwards."""

from bidder_client.desk.desk import Desk
from bidder_client.desk.names import describe_bid, market_name, rounds_in_words
from doubletrack.auction.trouble import Action, Cause
from doubletrack.wire.messages import Ended

_TROUBLE: dict[Cause, str] = {
    "cycle": "your bids send prices round in circles",
    "frozen": "prices are stuck, as your bid skips bundles between those it holds",
    "too_dear": "you bid for an item that is dearer than any value",
    "round_cap": "time is up, and your bids contradict each other",
}
_NEXT: dict[Cause, str] = {
    "cycle": "If it happens again, your bid will be widened to all that you bid on the way round.",
    "frozen": 'If it goes on, "nothing" will be added to your bid, and later you will be put out.',
}
_DONE: dict[Action, str] = {
    "widened": "widened your bid",
    "struck": "struck items dearer than any value from your bid",
    "out": "put you out",
}


def alert(desk: Desk, advice: str) -> str:
    """The remedy of the last round, or else how the bid on show is widened at these prices."""
    remedy = desk.remedy
    if remedy is None:
        return _widening(desk, desk.market)
    place = "the " * desk.seated.labelled + market_name(remedy.market)
    trouble = f"In {place}, {_TROUBLE[remedy.cause]}."
    match remedy.action:
        case "warned":
            return f"Warning! {trouble} {advice} {_NEXT[remedy.cause]}"
        case "widened":
            return f"{trouble} {_widening(desk, remedy.market)} {advice} You risk being put out."
        case "struck":
            return f"{trouble} Such bundles do not count."
        case _:
            return f"{trouble} You are out of that market."


def _widening(desk: Desk, market: str | None) -> str:
    added = (desk.ask.widened or {}).get(market or "") if desk.ask else None
    if not added or not market:
        return ""
    held = " | ".join(
        describe_bid(b.bid(desk.items), desk.items, desk.prices[market]) for b in added
    )
    return (
        f"The guard has widened your bid: here it also holds {held[:60]}{'…' * (len(held) > 60)}."
    )


def afterwards(ended: Ended) -> str:
    """Warnings changed nothing, so only what touched a bid is told."""
    done: dict[Action, dict[str, list[int]]] = {}
    for each in ended.remedies:
        if each.action in _DONE:
            done.setdefault(each.action, {}).setdefault(each.market, []).append(each.round)
    parts = []
    for action, markets in done.items():
        (market, rounds), *others = markets.items()
        more = f", and in {len(others)} more" * bool(others)
        parts.append(f"{_DONE[action]} ({market_name(market)}, {rounds_in_words(rounds)}{more})")
    won = " What you win is a bundle that it added." * ended.won_by_widening
    return f"The guard {', and '.join(parts)}.{won}" if parts else ""
