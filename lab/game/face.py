"""What a script can do with the player: show a scene, hold an auction, and go over its bill."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from bidder_client.desk.desk import Desk
from doubletrack import Market, Outcome
from doubletrack.auction.rules import Rules
from doubletrack.bots.catalogue import maker
from doubletrack.simulate import Simulation
from doubletrack.units import Unit
from doubletrack.wire.messages import Aid
from server.design.spec import Treatment

YOU = "hare"
NEXT, RETRY = "n", "r"


def usual(mechanism: str, aid: Aid = "marked", feedback: bool = True) -> Treatment:
    """The same for everyone, whatever the command line says, so that scores can be compared."""
    return Treatment(
        name="play", mechanism=mechanism, aid=aid, reveal="named-bids", feedback=feedback
    )


@dataclass(frozen=True)
class Game:
    """One auction against bots."""

    title: str
    market: Market
    treatment: Treatment
    seat: str = YOU
    bots: Mapping[str, str] = field(default_factory=dict)
    """Strategies that replace the market's own."""
    seed: int = 0
    goal: str = ""
    """It stays on screen."""
    coach: Callable[[Desk], str] | None = None
    """Speaks in place of the usual hint. A coached game hides the keys that it does not need."""

    @property
    def rules(self) -> Rules:
        return self.treatment.rules(self.seed)

    def strategies(self) -> dict[str, str]:
        chosen = {**self.market.strategies, **self.bots}
        return {n: chosen.get(n, "sincere") for n in self.market.bidders if n != self.seat}

    def outcome_if(self, strategy: str = "sincere") -> Outcome:
        """Had a bot sat in the player's seat."""
        texts = self.strategies() | {self.seat: strategy}
        bots = {seat: maker(text)() for seat, text in texts.items()}
        return Simulation(self.market, self.rules, bots).finish()

    def profit(self, outcome: Outcome) -> int:
        return outcome.payoffs[self.seat] or 0


class Played(NamedTuple):
    game: Game
    desk: Desk
    outcome: Outcome
    sincere: Outcome
    """Had the player been sincere."""

    @property
    def profit(self) -> int:
        return self.game.profit(self.outcome)

    @property
    def sincere_profit(self) -> int:
        return self.game.profit(self.sincere)


class Curve(NamedTuple):
    """What the player would have earned, had they bid as if their values were scaled."""

    profits: dict[int, int]
    """By percentage of the true values."""
    earned: int
    percent: int | None
    """The one that the player's own bids came to, if any."""
    unit: Unit = Unit()


class Choice(NamedTuple):
    label: str
    key: str = ""
    section: str = ""


@dataclass(frozen=True)
class Scene:
    """A page between auctions, which ends in a choice."""

    title: str
    text: str
    choices: Sequence[Choice] = (Choice("Go on"),)
    chosen: int = 0
    curve: Curve | None = None
    table: Sequence[Sequence[str]] = ()
    """Its first row holds the headings."""


class Face(Protocol):
    leaving: str
    """What to ask before the player leaves between auctions, if that would lose something."""

    async def ask(self, scene: Scene) -> int:
        """The number of the choice."""

    async def ask_text(self, question: str) -> str | None: ...

    async def play(self, game: Game) -> Played: ...

    async def review(self, played: Played, verdict: str, choices: Sequence[Choice]) -> str:
        """Show the bill. Returns the key of one of the choices, or nothing to hear more."""

    def warn(self, text: str) -> None: ...
