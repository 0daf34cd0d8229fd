"""A small game for standard libraries: an action is one of a few strategies to bid by."""

from collections.abc import Callable, Mapping, Sequence
from operator import index
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from doubletrack.auction.clock_state import MAIN
from doubletrack.auction.rules import Rules
from doubletrack.bids.bid import Bid
from doubletrack.errors import InputError
from doubletrack.rl.env import AuctionEnv, Markets, Seating
from doubletrack.strategy import Bot, Strategy, answer_by, follows_one_valuation
from doubletrack.valuations import Valuation

ACTIONS = (
    "sincere",
    "shade:0.9",
    "shade:0.8",
    "shade:0.7",
    "shade:0.5",
    "shade:0",
    "reduce-demand:1",
    "reduce-demand:2",
    "inflate:1.25",
)
"""Saved policies depend on this order."""


class FlatEnv(AuctionEnv):
    """An agent bids by the strategy that it last chose, in all of its markets.

    It is asked in the first round, and then whenever that strategy is about to change its bid in
    the main market. One step runs on to the next round in which some agent is asked.
    """

    def __init__(
        self,
        markets: Markets,
        rules: Rules,
        seating: Seating,
        actions: Sequence[Callable[[], Strategy]],
    ) -> None:
        super().__init__(markets, rules, seating)
        for number, make in enumerate(actions):
            if not follows_one_valuation(strategy := make()):
                raise InputError(
                    f"action {number}, {type(strategy).__name__}, overrides bid(); "
                    "an action's strategy may override only report()"
                )
        self._actions = actions
        self._begin()
        for name in self.possible_agents:
            self.action_spaces[name] = spaces.Discrete(len(actions))
            shape = self._observe(name).shape
            self.observation_spaces[name] = spaces.Box(0, np.inf, shape, np.float32)

    def _begin(self) -> None:
        self._bots: dict[tuple[str, int], Bot] = {}
        self._chosen = dict.fromkeys(self.possible_agents, 0)
        self._asked = list(self.possible_agents)

    def _advance(self, actions: Mapping[str, Any]) -> None:
        given = {name: actions[name] for name in self._asked if actions.get(name) is not None}
        self._chosen |= {name: self._number(name, action) for name, action in given.items()}
        episode, standing = self._episode, self._main_bids()
        self._asked = []
        while not (self._asked or episode.outcome):
            questions = episode.auction.questions
            episode.play(
                {name: answer_by(self._reported(name), questions(name)) for name in episode.waiting}
            )
            self._asked = [name for name, bid in self._main_bids().items() if bid != standing[name]]

    def _number(self, name: str, action: Any) -> int:
        try:
            if 0 <= (number := index(action)) < len(self._actions):
                return number
        except TypeError:
            pass
        most = len(self._actions) - 1
        raise InputError(f"{name}'s action is a whole number from 0 to {most}, not {action!r:.70}")

    def _reported(self, name: str) -> Valuation:
        """The values that the agent's strategy acts on. Most actions are never taken."""
        key = name, self._chosen[name]
        if key not in self._bots:
            self._bots[key] = Bot(self._actions[self._chosen[name]](), self._episode.seats[name])
        return self._bots[key].reported

    def _main_bids(self) -> dict[str, Bid]:
        """What each agent who is still in the main market is about to bid there."""
        questions = {name: self._episode.auction.questions(name) for name in self.possible_agents}
        return {
            name: self._reported(name).demand(asked[MAIN])
            for name, asked in questions.items()
            if MAIN in asked
        }

    def _observe(self, name: str) -> NDArray[np.float32]:
        episode, scale = self._episode, max(1, self.market.max_price)
        amounts = [*episode.values[name], *episode.prices(MAIN), episode.auction.round]
        chosen = [number == self._chosen[name] for number in range(len(self._actions))]
        parts = np.divide(amounts, scale), self._rivals_demand(name), chosen, [name in self._asked]
        return np.concatenate(parts, dtype=np.float32)

    def _rivals_demand(self, name: str) -> list[float]:
        """Σ of each rival's smallest bundle in the main market one round ago, over the supply."""
        items, last = self.market.items, self._episode.last
        main = last.markets.get(MAIN) if last and self._rules.reveal != "nothing" else None
        bids = main.bids if main and name in main.bids else {}
        bundles = [bid.smallest(len(items)) for rival, bid in bids.items() if rival != name]
        return [sum(asked) / units for units, *asked in zip(items.supply, *bundles, strict=True)]

    def _info(self, name: str) -> dict[str, Any]:
        return {"asked": name in self._asked}
