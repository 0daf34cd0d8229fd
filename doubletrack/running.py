"""Running auctions from Python: to the end between bots, or round by round for learners."""

from collections.abc import Mapping
from typing import Any

from doubletrack.auction.outcome import Outcome
from doubletrack.auction.rules import Rules
from doubletrack.bots.catalogue import load_strategy, source_of, strategies_in
from doubletrack.errors import InputError
from doubletrack.files.validation import validate
from doubletrack.markets.market import Market
from doubletrack.simulate import Simulation
from doubletrack.strategy import Strategy


def seated_strategies(market: Market, given: Mapping[str, Strategy | str]) -> dict[str, Strategy]:
    """The `given` ones, by the market's spelling of each name, and the market's for the rest."""
    chosen = {}
    for name, strategy in given.items():
        if isinstance(strategy, str):
            strategy = load_strategy(strategy, source_of(strategy))
        if not isinstance(strategy, Strategy):
            raise InputError(
                f"the strategy for {name} must be a Strategy instance or a name such as "
                f"'shade:0.5', not {strategy!r:.70}"
            )
        chosen[market.bidder(name)] = strategy
    return strategies_in(market, but=chosen) | chosen


def run(
    market: Market,
    mechanism: str = "spdt",
    strategies: Mapping[str, Strategy | str] | None = None,
    **rules: Any,
) -> Outcome:
    """Run one auction. `strategies` maps bidders' names to bots, or to names such as `shade:0.5`.

    The others play the market's strategy for their seat, or else bid sincerely.
    Keywords: `seed`, `audit`, `reveal`, `ties`, `on_stall`, `penalty`, `patience` and `round_cap`.
    """
    chosen = seated_strategies(market, strategies or {})
    return Simulation(market, validate(Rules, {"mechanism": mechanism, **rules}), chosen).finish()


def parallel_env(market: Market, mechanism: str = "spdt", **rules: Any) -> Any:
    """A PettingZoo parallel environment for a small market. It needs the extra `[rl]`."""
    try:
        from doubletrack.rl import AuctionEnv
    except ImportError as error:
        raise ImportError('parallel_env needs the extra: pip install ".[rl]"') from error
    return AuctionEnv(market, validate(Rules, {"mechanism": mechanism, **rules}))
