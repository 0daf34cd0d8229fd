"""How an auction ended: first from the bids alone, then scored by true values."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, Protocol

from doubletrack.auction.payments import BillLine
from doubletrack.auction.remedies import Remedy
from doubletrack.drawing.outcome_table import outcome_table
from doubletrack.items import Bundle, Prices, left_over
from doubletrack.markets.market import Market
from doubletrack.schema import UNLESS_NONE, Model
from doubletrack.units import Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Status = Literal["cleared", "settled", "void"]
Record = dict[str, Any]


@dataclass(frozen=True)
class Result:
    status: Status
    reason: str | None
    rounds: int
    price_steps: int
    prices: Prices | None
    bundles: dict[str, Bundle]
    payments: dict[str, int]
    bills: dict[str, list[BillLine]] | None = None


class History(Protocol):
    """Every round of an auction, as lists of flat records in order of rounds, ready for pandas."""

    @property
    def prices(self) -> list[Record]:
        """`round`, `market`, `item`, `price`"""

    @property
    def bids(self) -> list[Record]:
        """`round`, `market`, `bidder`, `bid`, `sincere`, `regret`"""

    @property
    def bills(self) -> list[Record]:
        """`round`, `bidder`, `cost`, `rebate`, `bill`"""

    @property
    def lyapunov(self) -> list[Record]:
        """`round`, `market`, `lyapunov`"""

    @property
    def remedies(self) -> list[Record]:
        """`round`, `market`, `bidder`, `cause`, `action`"""

    def figure(self) -> "Figure":
        """Prices by market, and the bills closing in on VCG."""

    def _repr_html_(self) -> str | None: ...


class Outcome(Model):
    """A payoff, and then the welfare, is None where a seat kept its values to itself."""

    mechanism: str
    status: Status
    reason: str | None
    price_steps: int
    prices: dict[str, int] | None
    allocation: dict[str, dict[str, int]]
    unsold: dict[str, int]
    payments: dict[str, int]
    payoffs: dict[str, int | None]
    welfare: int | None
    rounds: int
    unit: Step = 1
    """What one step is worth. Every amount here is counted in steps."""
    bills: Annotated[dict[str, list[BillLine]] | None, UNLESS_NONE] = None
    """Where VCG is paid."""
    remedies: Annotated[list[Remedy] | None, UNLESS_NONE] = None
    """Under the guard."""
    _history: History | None = None

    @property
    def history(self) -> History | None:
        """From `run(..., history=True)`. Being no field, it is in no JSON, `repr` or `==`."""
        return self._history

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, Outcome) else NotImplemented

    def _repr_html_(self) -> str:
        picture = self.history and self.history._repr_html_()
        return outcome_table(vars(self)) + (picture or "")


def with_history(outcome: Outcome, history: History) -> Outcome:
    copy = outcome.model_copy()
    copy._history = history
    return copy


def score(
    result: Result, market: Market, mechanism: str, remedies: list[Remedy] | None = None
) -> Outcome:
    items, bundles = market.items, result.bundles
    unsold = left_over(items.supply, bundles.values())
    worth = {name: values.value(bundles[name]) for name, values in market.values.items()}
    welfare = sum(worth.values()) + market.seller.value(unsold)
    return Outcome(
        mechanism=mechanism,
        status=result.status,
        reason=result.reason,
        price_steps=result.price_steps,
        prices=dict(zip(items.names, result.prices, strict=True)) if result.prices else None,
        allocation={name: items.counts(bundle) for name, bundle in bundles.items()},
        unsold=items.counts(unsold),
        payments=result.payments,
        payoffs={
            name: worth[name] - paid if name in worth else None
            for name, paid in result.payments.items()
        },
        welfare=welfare if market.all_values_known else None,
        rounds=result.rounds,
        unit=market.spec.unit,
        bills=result.bills,
        remedies=remedies,
    )
