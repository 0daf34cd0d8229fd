"""Plays a seat with a strategy, through a whole session if there is one."""

from collections.abc import Callable, Iterator
from contextlib import aclosing

from bidder_client.connection import Connection
from bidder_client.seat import take_seat
from doubletrack import InputError, Items, Strategy
from doubletrack.auction.machine import Answer
from doubletrack.plugins.threads import HANG_SECONDS
from doubletrack.strategy import Bot, follows_one_valuation
from doubletrack.units import exact
from doubletrack.valuations import ValuationSpec
from doubletrack.wire import messages as wire
from doubletrack.wire import requests
from doubletrack.wire.bids import answer_fields, by_market
from doubletrack.wire.sight import Heard, Memory
from strategies.threads import is_quick, think


class BotPlayer:
    """A bot at the far end of a `Connection`. Await `play`, and then read its `results`.

    `react` turns each message into the request that answers it, if any. Each period gets a fresh
    strategy.
    """

    def __init__(
        self,
        connection: Connection,
        new_strategy: Callable[[], Strategy],
        own_values: ValuationSpec | None = None,
        hang_seconds: float = HANG_SECONDS,
    ) -> None:
        self.results: dict[int, wire.Ended] = {}
        self.items: dict[int, Items] = {}
        self.bot: Bot | None = None
        self._connection = connection
        self._new_strategy = new_strategy
        self._own_values = own_values
        self._hang_seconds = hang_seconds
        self._period = 0
        self._memory: Memory | None = None
        self._ask: wire.Ask | None = None
        """The latest."""
        self._recalling = False
        self._bid: requests.PlaceBid | None = None
        self._attempts: Iterator[Answer] = iter(())
        self._refusal: wire.Refusal | None = None
        self._briefing: wire.Briefing | None = None
        self._guess = 0

    async def play(self) -> None:
        self._connection.last_bids = not follows_one_valuation(self._new_strategy())
        async with aclosing(self._connection.events()) as events:
            async for event in events:
                if isinstance(event, wire.Finished):
                    return
                if request := await self.react(event):
                    await self._connection.send(request)

    async def react(self, event: object) -> requests.Request | None:
        match event:
            case wire.Ask() if self._memory:
                self._ask = event
                self._memory.asked(event)
                return None if self._recalling else await self._answer()
            case wire.Recalled() if self._memory and self._recalling:
                self._memory.recalled(event.rounds)
                return await self._answer()
            case wire.Welcome(role="host"):
                raise InputError("that is the host's code, not a seat's")
            case wire.Welcome(role="public"):
                raise InputError("that is a room's code; give the bot a --name to join it")
            case wire.Lobby(step=int(step)):
                return requests.Ready(step=step)
            case wire.Seated():
                self._seated(event)
            case wire.Refusal() if self._ask and event.is_stale(self._period, self._ask.round):
                pass  # The round closed while the bid was on its way.
            case wire.Refusal(code="inconsistent") if self._bid:
                self._refusal = event
                return await self._attempt(self._bid.round)
            case wire.Refusal(code="illegal_bid" | "too_large" | "malformed") if self.bot:
                raise self.bot.error(f"its bid was refused: {event.detail}")
            case wire.State(stand_in="idle"):
                return requests.Ready()
            case wire.Ended():
                self.results[event.period] = event
                return requests.Ready(step=event.step) if event.more else None
            case wire.Briefing(ready=False):
                self._briefing, self._guess = event, 0
                return self._study()
            case wire.Marked() if self._briefing:
                passed = self._briefing.passed + (event.question,) * event.correct
                self._briefing = self._briefing.model_copy(update={"passed": passed})
                self._guess = 0 if event.correct else self._guess + 1
                return self._study()
            case wire.Questionnaire():
                return requests.Replies(
                    replies={q.key: _any_reply(q) for q in event.questions if q.required}
                )
        return None

    def _seated(self, seated: wire.Seated) -> None:
        if self._memory is None or seated.period != self._period:
            self.bot = Bot(self._new_strategy(), take_seat(seated, self._own_values))
            self._period, self._bid, self._ask = seated.period, None, None
            self.items[seated.period] = self.bot.seat.items
            self._memory = Memory(self.bot.seat.items)
        self._memory.seated(seated)
        self._recalling = False  # If the link dropped, no page is on its way.

    async def _answer(self) -> requests.PlaceBid | requests.Recall | None:
        ask, bot, memory = self._ask, self.bot, self._memory
        assert ask and bot and memory, "the server seats a bidder before it asks"
        self._recalling = False
        if ask.wanted == "nothing":
            return None
        if self._bid and self._bid.round == ask.round:
            return self._bid  # The link dropped before this one was accepted.
        if ask.last_round and len(memory.history) < ask.last_round.round:
            self._recalling = True
            return requests.Recall(period=self._period, round=len(memory.history) + 1)

        def suggested() -> Answer:
            assert self._refusal
            return by_market(self._refusal.acceptable, bot.seat.items)

        heard = Heard(ask, memory)
        self._attempts = bot.attempts(ask.round, heard.questions, heard, suggested)
        return await self._attempt(ask.round)

    async def _attempt(self, round: int) -> requests.PlaceBid:
        assert self.bot
        if is_quick(self.bot):
            answer = next(self._attempts)
        else:
            answer = await think(self.bot, self._attempts.__next__, self._hang_seconds)
        fields = answer_fields(answer, self.bot.seat.items)
        self._bid = requests.PlaceBid(period=self._period, round=round, by="bot", **fields)
        return self._bid

    def _study(self) -> requests.Request:
        """A bot passes the quiz by trying each choice in turn."""
        assert self._briefing
        step, quiz, passed = self._briefing.step, self._briefing.quiz, self._briefing.passed
        for question in range(len(quiz)):
            if question not in passed:
                return requests.QuizAnswer(step=step, question=question, choice=self._guess)
        return requests.Ready(step=step)


def _any_reply(question: wire.Choice) -> str:
    if question.kind == "price-list":
        return "A" * len(question.rows)
    if question.kind == "number":
        return f"{exact(question.min or 0):f}"
    return question.choices[0] if question.choices else "(a bot)"
