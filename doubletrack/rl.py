"""The auction as a PettingZoo parallel environment. It needs the extra `[rl]`."""

from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from doubletrack.auction.machine import Auction
from doubletrack.auction.outcome import score
from doubletrack.auction.rules import Rules, terms
from doubletrack.bids.checks import BidLike
from doubletrack.errors import InputError
from doubletrack.markets.market import Market

Observation = dict[str, NDArray[Any]]


class AuctionEnv(ParallelEnv):  # type: ignore[misc]
    """One step is one round. The only reward is the payoff, at the end.

    Rows are an agent's markets, the main one first, and columns follow `items.bundles()`.
    An action marks the bundles to bid. A row with no marks, or no action at all, bids sincerely.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "doubletrack_v1", "render_modes": []}
    render_mode = None

    def __init__(self, market: Market, rules: Rules) -> None:
        self.market = market
        self.bundles = market.items.bundles()
        self._terms = terms(market, rules)
        if self._terms.mechanism.sealed or rules.audit == "refuse":
            raise InputError("the environment is for clock auctions that refuse no bid")
        self._values = {name: market.values_of(name) for name in market.bidders}
        self._auction = Auction(self._terms)
        self._markets = {name: list(self._auction.questions(name)) for name in market.bidders}
        self.possible_agents = list(market.bidders)
        self.agents: list[str] = []
        rows, top = (
            len(self._markets[market.bidders[0]]),
            max(self._terms.start) + self._terms.round_cap,
        )
        self.action_spaces = {
            name: spaces.MultiBinary((rows, len(self.bundles))) for name in market.bidders
        }
        self.observation_spaces = {
            name: spaces.Dict(
                prices=spaces.Box(0, top, (rows, len(market.items)), np.int64),
                asked=spaces.MultiBinary(rows),
                sincere=spaces.MultiBinary((rows, len(self.bundles))),
            )
            for name in market.bidders
        }

    def action_space(self, agent: str) -> spaces.MultiBinary:
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> spaces.Dict:
        return self.observation_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], dict[str, dict[str, Any]]]:
        self._auction = Auction(self._terms)
        self.agents = list(self.possible_agents)
        return {name: self._observe(name) for name in self.agents}, {
            name: {} for name in self.agents
        }

    def step(self, actions: dict[str, NDArray[Any]]) -> tuple[dict[str, Any], ...]:
        auction, agents = self._auction, self.agents
        if not agents:
            return {}, {}, {}, {}, {}
        answers = {name: self._bids(name, actions.get(name)) for name in auction.waiting}
        for name, answer in answers.items():
            auction.submit(name, answer)
        auction.close_round()
        mechanism = self._terms.mechanism.name
        outcome = auction.result and score(auction.result, self.market, mechanism, auction.remedies)
        self.agents = [] if outcome else agents
        return (
            {name: self._observe(name) for name in agents},
            {name: float(outcome.payoffs[name] or 0) if outcome else 0.0 for name in agents},
            dict.fromkeys(agents, outcome is not None),
            dict.fromkeys(agents, False),
            {name: {"outcome": outcome} if outcome else {} for name in agents},
        )

    def _bids(self, name: str, action: NDArray[Any] | None) -> dict[str, BidLike]:
        shape = self.action_spaces[name].shape
        marks = np.zeros(shape) if action is None else np.asarray(action)
        if marks.shape != shape:
            raise InputError(f"{name}'s action has the shape {marks.shape}, not {shape}")
        rows = dict(zip(self._markets[name], marks, strict=True))
        return {
            market: [self.bundles[column] for column in np.flatnonzero(rows[market])]
            or self._values[name].demand(prices)
            for market, prices in self._auction.questions(name).items()
        }

    def _observe(self, name: str) -> Observation:
        asked = self._auction.questions(name)
        prices = [self._auction.clocks[market].prices for market in self._markets[name]]
        demands = map(self._values[name].demand, prices)
        return {
            "prices": np.array(prices, np.int64),
            "asked": np.array([market in asked for market in self._markets[name]], np.int8),
            "sincere": np.array([[x in bid for x in self.bundles] for bid in demands], np.int8),
        }
