"""What tournaments and equilibria share: who plays, under which rules, on which drawn markets."""

import contextlib
import hashlib
import inspect
import json
import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from doubletrack.auction.mechanisms import MechanismLike, load_mechanisms, sources_of
from doubletrack.auction.rules import Audit, Rules, terms
from doubletrack.errors import InputError, suggestion
from doubletrack.markets.generate import Draw
from doubletrack.markets.market import Market
from doubletrack.plugins.own_code import prints_to_stderr
from doubletrack.research.entrants import Entrant
from doubletrack.schema import Model, Whole
from doubletrack.strategy import seat_seed
from doubletrack.validation import validate


class _Numbers(Model):
    markets: Annotated[Whole, Field(ge=1)]
    seed: Whole
    hang_seconds: Annotated[float, Field(gt=0)]
    seats: Annotated[Whole, Field(ge=1)] | None


@dataclass(frozen=True)
class Contest:
    """All that a worker needs. It carries users' code, since a worker may not have their files."""

    strategies: tuple[Entrant, ...]
    mechanisms: tuple[str, ...]
    draw: Draw
    markets: int
    seed: int
    audit: Audit
    hang_seconds: float
    rivals: tuple[Entrant, ...] = ()
    """In a tournament, they take the other seats in turn. With none, those bid sincerely."""
    seats: int | None = None
    """In a tournament, how many seats each strategy takes, if not its usual number."""

    def __post_init__(self) -> None:
        numbers = validate(_Numbers, {key: getattr(self, key) for key in _Numbers.model_fields})
        vars(self).update(numbers)
        if not self.mechanisms:
            raise InputError("there are no mechanisms; give at least one, such as 'spdt'")
        sample = self.market(0)
        for mechanism in self.mechanisms:
            terms(sample, self.rules(mechanism, 0))

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain pickle sends only a class's name, which no worker can look up in a notebook.
        import cloudpickle

        try:
            return _unpacked, (cloudpickle.dumps(vars(self)),)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"a bot or mechanism could not be sent to a worker: {cause}"
            ) from error

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.strategies]

    @property
    def entrants(self) -> tuple[Entrant, ...]:
        return self.strategies + self.rivals

    def market(self, number: int) -> Market:
        return self.draw.market(f"{self.seed}/{number}")

    def rules(self, mechanism: str, number: int) -> Rules:
        seed = seat_seed(self.seed, str(number))
        return validate(Rules, {"mechanism": mechanism, "audit": self.audit, "seed": seed})

    def quiet(self) -> contextlib.AbstractContextManager[None]:
        """Keeps what a user's file prints out of a command's own output."""
        files = any(each.source for each in self.entrants) or sources_of(self.mechanisms)
        return prints_to_stderr() if files else contextlib.nullcontext()

    def settings(self) -> str:
        """All that a market's results depend on, as JSON. A saved folder must match it exactly."""
        found: dict[str, Any] = {
            "strategies": dict(map(_version, self.strategies)),
            "draw": self.draw.model_dump(),
            "mechanisms": self.mechanisms,
            "seed": self.seed,
            "audit": self.audit,
        }
        # Only where they are given, as folders that were saved without them must still match.
        optional = {"rivals": list(map(_version, self.rivals)), "seats": self.seats}
        sources = sources_of(self.mechanisms).items()
        optional["code"] = [(name, hashlib.sha256(code).hexdigest()) for name, code in sources]
        return json.dumps(found | {key: each for key, each in optional.items() if each}, indent=1)

    def fingerprint(self) -> str:
        return hashlib.sha256(self.settings().encode()).hexdigest()


def _unpacked(packed: bytes) -> Contest:
    """Without the checks, which run users' code, and which it has passed."""
    contest = object.__new__(Contest)
    vars(contest).update(pickle.loads(packed))
    return contest


def _version(entrant: Entrant) -> tuple[str, str | None]:
    return entrant.name, hashlib.sha256(entrant.source).hexdigest() if entrant.source else None


def mechanism_names(given: MechanismLike | Iterable[MechanismLike]) -> tuple[str, ...]:
    """Each once, as results spell it."""
    if isinstance(given, Mapping):
        raise InputError("mechanisms have names of their own, so give a list of them, not a dict")
    names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return load_mechanisms(names)


def draw_from(keywords: dict[str, Any], function: Callable[..., object]) -> Draw:
    """From those that `function` did not know. Any may be a misspelling of its own, too."""
    *own, _ = inspect.signature(function).parameters
    for key in keywords:
        if key in ("workers", "scheduler"):
            raise InputError(f"in place of {key}, give an executor, such as ProcessPoolExecutor()")
        if key not in Draw.model_fields:
            hint = suggestion(key, [*own, *Draw.model_fields])
            raise InputError(f"there is no argument {key!r}; {hint}")
    return validate(Draw, keywords)


def market_for(market: Market, players: Iterable[Entrant]) -> Market:
    """A user's bot gets its own copy, so that nothing it does can reach the other runs."""
    own = any(each.own for each in players)
    return Market(market.spec.model_copy(deep=True)) if own else market
