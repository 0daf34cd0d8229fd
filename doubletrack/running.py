"""Running auctions from Python: to the end between bots, or round by round for learners."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from doubletrack.auction.mechanisms import MechanismLike, load_mechanism
from doubletrack.auction.outcome import Outcome
from doubletrack.auction.rules import Rules
from doubletrack.bots.catalogue import load_strategy, maker, source_of, strategies_in
from doubletrack.errors import InputError
from doubletrack.history.records import finish_with_history
from doubletrack.markets.market import Market, check_market
from doubletrack.simulate import Simulation
from doubletrack.strategy import Strategy
from doubletrack.validation import validate

T = TypeVar("T")


def seated_strategies(market: Market, given: Mapping[str, Strategy | str]) -> dict[str, Strategy]:
    """The `given` ones, by the market's spelling of each name, and the market's for the rest."""
    chosen = {}
    for name, strategy in _by_bidder(given).items():
        if isinstance(strategy, str):
            strategy = load_strategy(strategy, source_of(strategy))
        chosen[market.bidder(name)] = _checked(strategy, f"the strategy for {name}")
    return strategies_in(market, but=chosen) | chosen


def _by_bidder(given: Mapping[str, T]) -> dict[str, T]:
    if not isinstance(given, Mapping):
        raise InputError(f"strategies must map bidders to strategies, not be {given!r:.70}")
    return {str(name): strategy for name, strategy in given.items()}


def _checked(strategy: object, role: str) -> Strategy:
    if not isinstance(strategy, Strategy):
        raise InputError(
            f"{role} must be a Strategy instance or a name such as 'shade:0.5', "
            f"not {strategy!r:.70}"
        )
    return strategy


def run(
    market: Market,
    mechanism: MechanismLike = "spdt",
    strategies: Mapping[str, Strategy | str] | None = None,
    *,
    history: bool = False,
    **rules: Any,
) -> Outcome:
    """Run one auction. `strategies` maps bidders' names to bots, or to names such as `shade:0.5`.

    The others play the market's strategy for their seat, or else bid sincerely.
    With `history`, `outcome.history` has the prices, bids and bills of every round.
    Keywords: `seed`, `audit`, `reveal`, `ties`, `on_stall`, `penalty`, `patience` and `round_cap`.
    """
    check_market(market)
    chosen = seated_strategies(market, strategies or {})
    checked = validate(Rules, {"mechanism": load_mechanism(mechanism), **rules})
    simulation = Simulation(market, checked, chosen)
    return finish_with_history(simulation) if history else simulation.finish()


def parallel_env(
    market: Market | Callable[[int], Market],
    mechanism: MechanismLike = "spdt",
    strategies: Mapping[str, Strategy | str | None] | None = None,
    *,
    actions: str | Sequence[Strategy | str] = "bundles",
    **rules: Any,
) -> Any:
    """A PettingZoo parallel environment for small markets. It needs the extra `[rl]`.

    `market` may be a function that draws one from a seed, at each reset. A seat that has a
    strategy, here or in the market, is a bot; the others, and those given None, are agents.
    `actions` is "bundles", "flat", or the strategies that a flat action chooses among.
    """
    try:
        from doubletrack.rl.flat import ACTIONS, FlatEnv
        from doubletrack.rl.marks import MarksEnv
    except ImportError as error:
        raise ImportError('parallel_env needs the extra: pip install ".[rl]"') from error
    checked = validate(Rules, {"mechanism": load_mechanism(mechanism), **rules})
    seating = _seating(_by_bidder(strategies or {}))
    if actions == "bundles":
        return MarksEnv(market, checked, seating)
    listed = ACTIONS if actions == "flat" else actions
    if isinstance(listed, str) or not isinstance(listed, Sequence) or not listed:
        raise InputError(
            f"actions is 'bundles', 'flat' or a list of strategies, not {actions!r:.70}"
        )
    makers = [_maker(each, f"action {number}") for number, each in enumerate(listed)]
    return FlatEnv(market, checked, seating, makers)


def _maker(strategy: Strategy | str, role: str) -> Callable[[], Strategy]:
    """A name gives a fresh bot for each episode. Its file is read once, so edits change no run."""
    if isinstance(strategy, str):
        return maker(strategy)
    instance = _checked(strategy, role)
    return lambda: instance


def _seating(
    given: Mapping[str, Strategy | str | None],
) -> Callable[[Market], dict[str, Strategy]]:
    makers = {
        name: _maker(strategy, f"the strategy for {name}")
        for name, strategy in given.items()
        if strategy is not None
    }

    def bots_in(market: Market) -> dict[str, Strategy]:
        own = {market.bidder(name): make() for name, make in makers.items()}
        return strategies_in(market, but=[*map(market.bidder, given)]) | own

    return bots_in
