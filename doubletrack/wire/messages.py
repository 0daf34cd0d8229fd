"""What the server sends. Clients skip unknown types and fields, which later versions may add."""

from functools import cache
from typing import Annotated, ClassVar, Literal

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from doubletrack.auction.holding import Holding
from doubletrack.auction.outcome import Outcome, Status
from doubletrack.auction.payments import BillLine
from doubletrack.auction.trouble import Remedy, Trouble
from doubletrack.items import Bundle, Move, Prices
from doubletrack.markets.spec import ItemSpec, MarketSpec
from doubletrack.schema import Line, Model, Name, Prose
from doubletrack.units import Step
from doubletrack.valuations import ValuationSpec
from doubletrack.wire.bids import MarketBid, WireBid
from doubletrack.wire.requests import Sender

Aid = Literal["values", "profits", "marked", "proxy"]
Source = Sender | Literal["timeout"]
StandIn = Literal["absent", "idle", "host"]
"""Why a bot is playing for a participant."""


class Part(Model):
    model_config = ConfigDict(extra="ignore")


class Welcome(Part):
    type: Literal["welcome"] = "welcome"
    protocol: int
    role: Literal["bidder", "host", "public"]
    session: Line
    participant: Line | None = None
    room: bool = False
    code: str | None = None
    """On joining a room: your own, to come back with."""
    language: str = "en"
    translations: str = ""
    """A lab's own .po file."""


class Refusal(Part):
    type: Literal["refused"] = "refused"
    code: str
    detail: str
    acceptable: tuple[MarketBid, ...] = ()
    """After `inconsistent`: bids that the audit would admit."""
    period: int | None = None
    round: int | None = None
    """With `period`: those of the bid that was refused."""

    def is_stale(self, period: int, round: int) -> bool:
        """Whether it is about an earlier bid than that of this period and round."""
        return self.round is not None and (self.period, self.round) != (period, round)


class Notice(Part):
    type: Literal["notice"] = "notice"
    text: Line


class Lobby(Part):
    type: Literal["lobby"] = "lobby"
    text: Line
    present: int = 0
    expected: int = 0
    names: tuple[Line, ...] = ()
    """In a room: the latest to come."""
    step: int | None = None
    """In a room: send `ready` with this, to play."""


class Choice(Part):
    question: Line
    choices: tuple[Line, ...] = ()
    key: Line = ""
    kind: Literal["number", "scale", "several", "price-list"] | None = None
    required: bool = False
    min: int | float | None = None
    max: int | float | None = None
    ends: tuple[Line, Line] | None = None
    """What the first and the last choice of a scale mean."""
    rows: tuple[tuple[Line, Line], ...] = ()
    """Of a price list: lottery A and lottery B."""


class Study(Part):
    """In an experiment: what may be read again at any time."""

    type: Literal["study"] = "study"
    instructions: Prose
    leaving: Prose
    """The terms on which you can `withdraw`."""


class Briefing(Part):
    type: Literal["briefing"] = "briefing"
    step: int
    instructions: Prose
    quiz: tuple[Choice, ...]
    passed: tuple[int, ...]
    ready: bool
    consent: bool = False
    """It is the consent page, and `ready` agrees to it."""


class PastPeriod(Part):
    period: int
    won: dict[Name, int]
    value: int
    payment: int
    profit: int
    earned: int | None
    """What counts towards pay. None for practice, and for a period that was voided."""


class History(Part):
    type: Literal["history"] = "history"
    periods: tuple[PastPeriod, ...]
    total: int
    """Of what is `earned`, and the endowment if every period is paid."""
    is_balance: bool


class Marked(Part):
    type: Literal["marked"] = "marked"
    question: int
    correct: bool
    hint: Line = ""


class Seated(Part):
    """An auction has begun, or you have rejoined it."""

    type: Literal["seated"] = "seated"
    period: int
    title: Line
    story: Prose
    seat: Name
    rivals: tuple[Name, ...]
    items: tuple[ItemSpec, ...]
    values: ValuationSpec | None
    seller: ValuationSpec
    mechanism: str
    max_price: int
    start_prices: Prices
    seed: int
    aid: Aid
    labelled: bool
    chat: bool
    penalty: int
    history: dict[str, list[tuple[int, Prices]]]
    """For each market, the rounds at which its prices changed course, and those prices."""
    unit: Step = 1
    currency: Line = ""
    nonstop: bool = False
    """The clock does not wait: a bid stands until its owner gives up a unit."""
    role: Name | None = None
    neutral: bool = False
    """In an experiment: a screen should suggest no way of bidding beyond the level of aid."""
    # Words, so that a client outlives a new choice. Null only from the first servers.
    reveal: str | None = None
    audit: str | None = None
    patience: int | None = None
    round_cap: int | None = None
    on_stall: str | None = None
    ties: str | None = None


class Question(Part):
    prices: Prices
    markets: tuple[str, ...]


class Stall(Part):
    market: str
    trouble: Trouble
    repeats_left: int


class PastMarket(Part):
    prices: Prices
    bids: dict[Name, WireBid]
    move: Move | None = None


class PastRound(Part):
    round: int
    markets: dict[str, PastMarket]


class Recalled(Part):
    """The answer to `recall`: as many rounds as make a short message, and at least one."""

    omits_nulls: ClassVar[bool] = True
    type: Literal["recalled"] = "recalled"
    period: int
    rounds: tuple[PastRound, ...]


class Ask(Part):
    omits_nulls: ClassVar[bool] = True
    type: Literal["ask"] = "ask"
    period: int
    round: int
    wanted: Literal["bids", "sheet", "nothing"]
    questions: tuple[Question, ...]
    prices: Prices | None = None
    """The main market's, even once it has cleared."""
    phase: Literal[1, 2] = 1
    rebate: int | None = None
    seconds: float | None = None
    stalls: tuple[Stall, ...] = ()
    last_bids: dict[str, dict[str, WireBid]] = Field(default_factory=dict)
    flagged: str | None = None
    """What the audit has just found against your bids."""
    remedies: tuple[Remedy, ...] | None = None
    """What the guard has just done about your bids."""
    widened: dict[str, tuple[WireBid, ...]] | None = None
    """By market, the bids that the guard will add to yours at these prices."""
    holding: Holding | None = None
    """Where bids bind, after the first round."""
    draft: ValuationSpec | None = None
    """Your last, if you have rejoined a sealed auction."""
    last_round: PastRound | None = None
    """If the history is revealed."""

    def by_market(self) -> dict[str, Prices]:
        return {market: each.prices for each in self.questions for market in each.markets}


class Accepted(Part):
    """The bid is in the journal."""

    type: Literal["accepted"] = "accepted"
    period: int
    round: int


class State(Part):
    type: Literal["state"] = "state"
    paused: Line | None = None
    stand_in: StandIn | None = None
    waiting: tuple[Name, ...] = ()
    seconds: float | None = None
    left: tuple[Name, ...] = ()
    """Outside an experiment: seats whose person has gone, and which no bot has taken."""
    not_joined: tuple[Name, ...] = ()
    stood_in: tuple[Name, ...] = ()
    """Seats that a bot has taken from a person, or fills for want of one."""


class Said(Part):
    type: Literal["said"] = "said"
    period: int
    number: int
    seat: Name
    text: Line


class Ended(Part):
    """How an auction ended for you."""

    type: Literal["result"] = "result"
    period: int
    step: int
    status: Status
    reason: Line | None
    rounds: int
    prices: Prices | None
    bundle: Bundle
    payment: int
    price_gap: int = 0
    rivals_loss: int = 0
    feedback: bool = False
    vcg_payment: int | None = None
    vcg_payoff: int | None = None
    bundles: dict[Name, Bundle] = Field(default_factory=dict)
    payments: dict[Name, int] = Field(default_factory=dict)
    bill: list[BillLine] | None = None
    """Where VCG is paid and rivals are named."""
    remedies: tuple[Remedy, ...] = ()
    won_by_widening: bool = False
    """Your bundle was not in your last bid, but in what the guard added to it."""
    holding: Holding | None = None
    """Where bids bind."""
    more: bool = False
    """The session goes on once you send `ready`."""
    stood_in: tuple[Name, ...] = ()
    """In an experiment: seats that were meant for people, and in which the server bid."""
    forfeited: bool = False
    """Under the rule for absence, you are not paid all of this profit."""


class Questionnaire(Part):
    type: Literal["questionnaire"] = "questionnaire"
    questions: tuple[Choice, ...]
    replies: dict[Line, Line] = Field(default_factory=dict)
    """Those that you have given so far."""


class Finished(Part):
    type: Literal["finished"] = "finished"
    text: Prose = ""
    url: Line | None = None
    """Where an online study ends."""
    left_out: bool = False
    """Your data will not be exported."""


class Standing(Part):
    place: int
    name: Line
    profit: int


class Standings(Part):
    """A room's leaders, and you."""

    type: Literal["standings"] = "standings"
    rows: tuple[Standing, ...]
    people: int
    unit: Step = 1
    currency: Line = ""


class DebriefRow(Part):
    game: int
    mechanism: str
    name: Line
    lied: bool
    profit: int
    gain: int
    """Over sincere bids, had the rivals bid as they did."""
    payment: int
    vcg_payment: int


class DebriefTotal(Part):
    """The rows of one mechanism, added up."""

    mechanism: str
    seats: int
    liars: int
    liars_who_gained: int
    gain: int
    payment: int
    vcg_payment: int
    bills_at_vcg: int


class Debrief(Part):
    """After a room's lesson: a row for each person in each game. A person is sent their own."""

    type: Literal["debrief"] = "debrief"
    totals: tuple[DebriefTotal, ...]
    rows: tuple[DebriefRow, ...]


class RoomView(Part):
    join_code: str
    open: bool
    game: int
    games: int | None
    """None where there are as many as people like."""
    names: tuple[Line, ...]
    standings: tuple[Standing, ...]
    unit: Step = 1
    currency: Line = ""


class PersonRow(Part):
    name: Line
    present: bool
    doing: Line
    group: int | None = None
    stand_in: StandIn | None = None
    slow: float | None = None
    """For how many seconds the others have been waiting for them."""
    recruiter_id: Line | None = None


class GroupRow(Part):
    group: int
    period: int
    treatment: Line
    round: int
    status: Line
    waiting: tuple[Line, ...]
    seconds: float | None
    solving: int | None = None
    """For how many seconds the server has been working on its bids."""


class Overview(Part):
    type: Literal["overview"] = "overview"
    stage: Literal["waiting", "running", "finished"]
    paused: Line | None
    expected: int
    people: tuple[PersonRow, ...]
    groups: tuple[GroupRow, ...]
    alarms: tuple[Line, ...] = ()
    """For the host: the latest bills outside 0 to the clock price, and voids by the server."""
    room: RoomView | None = None
    admitting: bool | None = None
    """In an online study: whether more groups are to be formed."""


class Watching(Part):
    """The start of a watched auction. Only the host's copy of the market has values."""

    type: Literal["watching"] = "watching"
    period: int
    group: int
    mechanism: str
    market: MarketSpec


class MarketFrame(Part):
    prices: Prices
    bids: dict[Name, WireBid]
    phase: Literal[1, 2]
    move: Move | None
    cleared: bool
    trouble: Trouble | None


class Frame(Part):
    """A round that has closed. `rebates` are as they stood at its prices."""

    type: Literal["frame"] = "frame"
    round: int
    markets: dict[str, MarketFrame]
    rebates: dict[Name, int]
    sources: dict[Name, Source]
    flagged: dict[Name, str]
    remedies: tuple[Remedy, ...] = ()


class Closed(Part):
    type: Literal["closed"] = "closed"
    outcome: Outcome
    vcg_payments: dict[Name, int] | None = None
    """In a room, unless the same values are still to be played again."""


Message = (
    Welcome
    | Refusal
    | Notice
    | Lobby
    | Study
    | History
    | Briefing
    | Marked
    | Seated
    | Ask
    | Recalled
    | Accepted
    | State
    | Said
    | Ended
    | Questionnaire
    | Finished
    | Standings
    | Debrief
    | Overview
    | Watching
    | Frame
    | Closed
)


@cache
def _adapter() -> TypeAdapter[Message]:
    return TypeAdapter(Annotated[Message, Field(discriminator="type")])


def read_message(text: str | bytes) -> Message | None:
    """None for a type that this version does not know."""
    try:
        return _adapter().validate_json(text, extra="ignore")
    except ValidationError as error:
        if error.errors()[0]["type"] == "union_tag_invalid":
            return None
        raise
