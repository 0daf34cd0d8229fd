"""What can be played from the menu: lessons, challenges and free play."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random

from bidder_client.desk.desk import Desk
from doubletrack import Market, Outcome

YOU = "hare"
Judge = Callable[[Outcome, Outcome], str]
"""From the outcome, and the outcome had the player been sincere, to a verdict."""


@dataclass(frozen=True)
class Stage:
    title: str
    market: Market
    mechanism: str
    seat: str
    intro: str = ""
    coach: Callable[[Desk], str] | None = None
    judge: Judge | None = None
    pace: float | None = None
    bots: Mapping[str, str] = field(default_factory=dict)
    """Strategies that replace the market's own."""
    then: "Callable[[], Stage] | None" = None
    """What n plays next. Without it, the same again; r always does that."""

    def strategies(self) -> dict[str, str]:
        chosen = {**self.market.strategies, **self.bots}
        return {n: chosen.get(n, "sincere") for n in self.market.bidders if n != self.seat}


def free_play(market: Market, mechanism: str, rng: Random | None = None) -> Stage:
    """The scenario as written, and after it the same story with other values each time."""

    def another() -> Stage:
        return free_play(market, mechanism, rng or Random())

    played = _shaken(market, rng) if rng else market
    seat = rng.choice(market.bidders) if rng else market.bidders[0]
    intro = "" if rng else f"{market.spec.story}\n\nYou are {seat}. Make all the profit you can."
    return Stage(market.name, played, mechanism, seat, intro, then=another)


def _shaken(market: Market, rng: Random) -> Market:
    data = market.spec.model_dump(exclude={"max_price"})
    for bidder in data["bidders"]:
        bidder["values"] = {
            k: round(v * rng.uniform(0.6, 1.4)) for k, v in bidder["values"].items()
        }
        bidder["bonus"] = round(bidder["bonus"] * rng.uniform(0.6, 1.4))
    return Market(data)
