"""Puzzles with a par score. tests/lab/test_challenges.py proves each claim."""

from collections.abc import Callable
from dataclasses import dataclass, field

from doubletrack import Market, Outcome
from lab.game.stages import YOU, Stage


@dataclass(frozen=True)
class Challenge:
    title: str
    market: Market
    mechanism: str
    goal: str
    score: Callable[[Outcome, Outcome], int]
    """From the outcome, and the outcome had the player been sincere."""
    par: int
    why: str
    """Said when par is reached."""
    tip: str
    """Said when it is not."""
    bots: dict[str, str] = field(default_factory=dict)

    def stage(self, then: Callable[[], Stage]) -> Stage:
        def judge(outcome: Outcome, sincere: Outcome) -> str:
            score = self.score(outcome, sincere)
            verdict = f"✓ {self.why}" if score >= self.par else f"✗ {self.tip} Press r to retry."
            return f"Score {score}, par {self.par}. {verdict}"

        intro = f"{self.goal}\n\nPar is {self.par}."
        return Stage(
            self.title,
            self.market,
            self.mechanism,
            YOU,
            intro,
            judge=judge,
            bots=self.bots,
            then=then,
        )


def _profit(outcome: Outcome, *names: str) -> int:
    return sum(outcome.payoffs[name] or 0 for name in names)


_CHAIRS = Market(
    {
        "name": "Three chairs",
        "items": [{"name": "chair", "supply": 3}],
        "bidders": [
            {"name": YOU, "values": {"chair": 20}},
            {"name": "fox", "values": {"chair": 15}, "cap": 1},
            {"name": "owl", "values": {"chair": 4}, "cap": 1},
        ],
    }
)
_TABLES = Market(
    {
        "name": "Two tables",
        "items": [{"name": "table", "supply": 2}],
        "bidders": [
            {"name": YOU, "values": {"table": 18}, "cap": 1},
            {"name": "fox", "values": {"table": 25}, "cap": 1},
            {"name": "owl", "values": {"table": 8}, "cap": 1},
            {"name": "elk", "values": {"table": 6}, "cap": 1},
        ],
    }
)
_SET = Market(
    {
        "name": "A table and a chair",
        "items": [{"name": "table"}, {"name": "chair", "track": 2}],
        "bidders": [
            {"name": YOU, "values": {"table": 8}},
            {"name": "owl", "values": {"chair": 8}},
            {"name": "fox", "kind": "kits", "values": {}, "bonus": 24},
        ],
    }
)

CHALLENGES = (
    Challenge(
        "Beat the clock",
        _CHAIRS,
        "idt",
        "Three chairs are for sale, each worth 20 to you, and you pay the clock price. Sincere "
        "bidding earns 15. Earn more: Space marks any bundle, and t marks only one row.",
        lambda outcome, sincere: _profit(outcome, YOU),
        32,
        "Asking for less kept the price down on the rest. That is demand reduction.",
        "Fighting for the last chair raises the price of all three. What if you asked for two?",
    ),
    Challenge(
        "Beat the rebate",
        _CHAIRS,
        "spdt",
        "The same three chairs, but now with the rebate. Sincere bidding earns 41. "
        "Can any trick earn 42?",
        lambda outcome, sincere: _profit(outcome, YOU),
        41,
        "Nothing beats this. Whatever you bid, your bill is what the rivals lose: 4 for owl's "
        "chair and 15 for fox's. Lying only changes what you win, so it can only cost you.",
        "Your bill is what the rivals lose, whatever the clock says. So lying only changed what "
        "you won.",
    ),
    Challenge(
        "Spite",
        _TABLES,
        "spdt",
        "Make fox pay more, and lose nothing yourself. Your score is the rise in fox's bill, "
        "less any profit you give up. Press → to reach the market without fox.",
        lambda outcome, sincere: (
            outcome.payments["fox"]
            - sincere.payments["fox"]
            + min(0, _profit(outcome, YOU) - _profit(sincere, YOU))
        ),
        6,
        "Your bids in the market without fox set fox's bill and never yours. The theorem "
        "protects people from their own lies, not from yours.",
        "Bid sincerely in the main market. In the market without fox, try wanting less.",
    ),
    Challenge(
        "An accomplice",
        _SET,
        "spdt",
        "You value the table at 8, and your friend owl the chair at 8. Fox would pay 24 for the "
        "two, so if you were both honest you would both lose. But owl will pretend that the chair "
        "is worth 20. Your score is your two profits together. Press v to set false values.",
        lambda outcome, sincere: _profit(outcome, YOU, "owl"),
        12,
        "Each pays only what fox's 24 exceeds the other's claim by: you 4, and owl nothing. "
        "No one can cheat alone, but two can.",
        "Owl's bill falls as your claim rises. Try claiming 24 or more for the table.",
        {"owl": 'pretend:{"values": {"chair": 20}}'},
    ),
)


def challenge(number: int) -> Stage:
    return CHALLENGES[number].stage(then=lambda: challenge((number + 1) % len(CHALLENGES)))
