"""The whole game: in every round, an agent marks any bundles in each of its markets."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from doubletrack.auction.rules import Rules
from doubletrack.bids.checks import BidLike
from doubletrack.errors import InputError
from doubletrack.limits import MAX_PRICE
from doubletrack.markets.market import Market
from doubletrack.rl.env import AuctionEnv, Markets, Seating


class MarksEnv(AuctionEnv):
    """One step is one round.

    Rows are an agent's markets, the main one first, and columns follow `items.bundles()`.
    An action marks the bundles to bid. A row with no marks, or no action at all, bids sincerely.
    """

    def __init__(self, markets: Markets, rules: Rules, seating: Seating) -> None:
        super().__init__(markets, rules, seating)
        auction, columns = self._episode.auction, len(self.bundles)
        if auction.terms.mechanism.sealed:
            raise InputError("sealed bids have no rounds to mark bundles in; try actions='flat'")
        self._rows = {name: list(auction.questions(name)) for name in self.possible_agents}
        top = max(auction.terms.start) + auction.terms.round_cap
        if not isinstance(markets, Market):
            top = MAX_PRICE  # Nothing is known of the next market's values.
        for name, rows in self._rows.items():
            self.action_spaces[name] = spaces.MultiBinary((len(rows), columns))
            self.observation_spaces[name] = spaces.Dict(
                prices=spaces.Box(0, top, (len(rows), len(self.market.items)), np.int64),
                asked=spaces.MultiBinary(len(rows)),
                sincere=spaces.MultiBinary((len(rows), columns)),
                values=spaces.Box(0, MAX_PRICE, (columns,), np.int64),
                round=spaces.Box(1, MAX_PRICE, (1,), np.int64),
            )

    def _advance(self, actions: Mapping[str, Any]) -> None:
        episode = self._episode
        episode.play({name: self._bids(name, actions.get(name)) for name in episode.waiting})

    def _bids(self, name: str, action: NDArray[Any] | None) -> dict[str, BidLike]:
        shape = len(self._rows[name]), len(self.bundles)
        marks = np.zeros(shape) if action is None else np.asarray(action)
        if marks.shape != shape:
            raise InputError(f"{name}'s action has the shape {marks.shape}, not {shape}")
        rows = dict(zip(self._rows[name], marks, strict=True))
        return {
            market: [self.bundles[column] for column in np.flatnonzero(rows[market])]
            or self.market.values[name].demand(prices)
            for market, prices in self._episode.auction.questions(name).items()
        }

    def _observe(self, name: str) -> dict[str, NDArray[Any]]:
        auction, rows = self._episode.auction, self._rows[name]
        asked, prices = auction.questions(name), list(map(self._episode.prices, rows))
        demands = map(self.market.values[name].demand, prices)
        return {
            "prices": np.array(prices, np.int64),
            "asked": np.array([market in asked for market in rows], np.int8),
            "sincere": np.array([[x in bid for x in self.bundles] for bid in demands], np.int8),
            "values": np.array(self._episode.values[name], np.int64),
            "round": np.array([auction.round], np.int64),
        }
