"""The kinds of trouble that a market can be in, and what the guard does about them."""

from typing import Literal

from doubletrack.schema import Model

Trouble = Literal["cycle", "frozen"]
Cause = Trouble | Literal["too_dear", "round_cap"]
Action = Literal["erased", "warned", "widened", "struck", "out", "rule_changed"]
_CAUSES: dict[Cause, str] = {
    "cycle": "prices came round again",
    "frozen": "prices froze",
    "too_dear": "a price passed max_price",
    "round_cap": "the round cap was reached",
}
_DONE: dict[Action, str] = {
    "erased": "{}'s loop was erased",
    "warned": "{} was warned",
    "widened": "{}'s bid was widened",
    "struck": "that item was struck from {}'s bid",
    "out": "{} was put out",
    "rule_changed": "the market went on by the rule that moves both ways",
}


class Remedy(Model):
    """What the guard did after a round. With no bidder, it fell on the seller or on the rule."""

    round: int
    market: str
    bidder: str | None
    cause: Cause
    action: Action

    def describe(self) -> str:
        done = _DONE[self.action].format(self.bidder or "the seller")
        return f"round {self.round} ({self.market}): {_CAUSES[self.cause]}, so {done}"
