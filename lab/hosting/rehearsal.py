"""A whole lab session with bots in every seat, and an estimate of how long people would take."""

import asyncio
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from bidder_client.bot import BotPlayer
from bidder_client.connection import Connection
from bidder_client.desk.desk import Desk
from doubletrack import Strategy
from doubletrack.auction.mechanisms import mechanism
from doubletrack.wire import messages as wire
from doubletrack.wire.requests import Request
from lab.hosting.local import first_failure_or, running
from lab.hosting.serving import start_when_full
from lab.output import progress
from server.design.plan import MatchingGroupPlan, PeriodPlan
from server.design.setup import Setup
from server.hosting import Address, host
from server.session.state import Session

ARRIVAL_MINUTES = 5
PAYING_MINUTES = 5
WORDS_A_MINUTE = 150
QUIZ_SECONDS = 20
FIRST_ROUND_SECONDS = 25
DECISION_SECONDS = 6
SHEET_SECONDS = 60
RESULT_SECONDS = 20
QUESTIONNAIRE_SECONDS = 40
PRICE_LIST_SECONDS = 150
ASSUMPTIONS = (
    f"{ARRIVAL_MINUTES} minutes to arrive and {PAYING_MINUTES} to be paid",
    f"reading at {WORDS_A_MINUTE} words a minute, and {QUIZ_SECONDS} s for a quiz question",
    f"{FIRST_ROUND_SECONDS} s for a first bid, {SHEET_SECONDS} s for a value sheet, and "
    f"{DECISION_SECONDS} s whenever the clock stops for anyone in the group",
    "the clock stops as it would for sincere people at that level of aid",
    "every other round takes the pace",
    f"{RESULT_SECONDS} s to read a result, {QUESTIONNAIRE_SECONDS} s for a closing question, and "
    f"{PRICE_LIST_SECONDS} s for a price list",
    "each matching group waits for its slowest group, and nobody drops out",
)


class _Understudy(BotPlayer):
    """A bot that also notes the rounds in which a person's clock would have stopped."""

    def __init__(self, connection: Connection, new_strategy: Callable[[], Strategy]) -> None:
        super().__init__(connection, new_strategy)
        self.stops: dict[int, set[int]] = defaultdict(set)
        self.name = ""
        self._desk: Desk | None = None

    async def react(self, event: object) -> Request | None:
        request = await super().react(event)
        if isinstance(event, wire.Welcome):
            self.name = event.participant or ""
        elif isinstance(event, wire.Seated) and self.bot:
            self._desk = None if event.nonstop else Desk(event, self.bot.seat)
        elif isinstance(event, wire.Ask) and event.wanted == "bids" and (desk := self._desk):
            desk.receive(event)
            if desk.deciding:
                self.stops[event.period].add(event.round)
            while desk.deciding:
                if desk.menu and desk.market:
                    desk.mark(desk.menu.best(desk.prices[desk.market]))
                desk.confirm()
        return request


async def rehearse(
    setup: Setup, journal: Path, new_strategy: Callable[[], Strategy], pace: float
) -> tuple[Session, float]:
    """The finished session, and the minutes that people would need at the given pace."""
    async with host(setup, journal, Address(port=0)) as hosted, running([]) as tasks:
        plan = hosted.session.plan
        codes = [plan.join_code] * plan.expected if plan.online else list(plan.codes.values())
        connections = [
            Connection(hosted.url, code, name=f"bot{number}" if plan.online else None)
            for number, code in enumerate(codes[: plan.expected], 1)
        ]
        players = [_Understudy(connection, new_strategy) for connection in connections]
        tasks += [asyncio.create_task(bot.play()) for bot in players]
        progress.describe(lambda: f"{len(hosted.session.finished_groups)} auctions played")
        await first_failure_or(start_when_full(hosted), tasks)
        await asyncio.gather(*tasks)
        await hosted.finished()
    session, bots = hosted.session, {bot.name: bot for bot in players}
    assert session.schedule
    seconds = max(
        _matching_group_seconds(session, matching_group, bots, pace)
        for matching_group in session.schedule.matching_groups
    )
    return session, ARRIVAL_MINUTES + seconds / 60 + PAYING_MINUTES


def _matching_group_seconds(
    session: Session, matching_group: MatchingGroupPlan, bots: dict[str, _Understudy], pace: float
) -> float:
    plan = session.plan
    seconds = float(QUESTIONNAIRE_SECONDS * len(plan.questionnaire))
    seconds += PRICE_LIST_SECONDS if plan.price_list else 0
    seconds += _reading_seconds(plan.texts.consent) + _reading_seconds(plan.texts.general)
    for number in {period.treatment for period in matching_group.periods}:
        treatment = session.plan.treatments[number]
        seconds += _reading_seconds(treatment.instructions)
        seconds += QUIZ_SECONDS * len(treatment.quiz or ())
    for period in matching_group.periods:
        sealed = mechanism(session.plan.treatments[period.treatment].mechanism).sealed
        seconds += RESULT_SECONDS + (
            SHEET_SECONDS if sealed else _clock_seconds(period, bots, pace)
        )
    return seconds


def _reading_seconds(text: str | None) -> float:
    """Chinese has no spaces, and about two characters to a word."""
    words = re.findall(r"[\u4e00-\u9fff]{1,2}|[^\W\u4e00-\u9fff]+", text or "")
    return 60 * len(words) / WORDS_A_MINUTE


def _clock_seconds(period: PeriodPlan, bots: dict[str, _Understudy], pace: float) -> float:
    times = []
    for group in period.groups:
        members = [bots[name] for name in group.people.values()]
        stops = set[int]().union(*(bot.stops[period.number] for bot in members)) - {1}
        rounds = max((bot.results[period.number].rounds for bot in members), default=0)
        times.append(FIRST_ROUND_SECONDS + DECISION_SECONDS * len(stops) + pace * rounds)
    return max(times)
