"""The first part of a mechanism: how its prices move."""

from dataclasses import dataclass

from doubletrack.auction.steps import StepRule
from doubletrack.items import Items, Move


@dataclass(frozen=True)
class Moves:
    """A step rule, with what the clock must know in order to run it."""

    step: StepRule
    two_tracks: bool = False
    starts_high: bool = False
    rises_only: bool = False
    by_paths: bool = False
    """Use augmenting paths even where enumeration would be quicker."""
    steepest: bool = True
    """Moves as many prices at once as gain from it, so that it ends sooner."""
    sound: bool = True
    """Each move is a δ or a −δ that gains, so that sincere GSC bids never go round in circles."""
    lists_bundles: bool = False
    """Reads every bundle of a bid, which only a small market allows."""
    repeats: bool = True
    """Depends on nothing but the bids, the `Phase` and the seed, so like bids bring a like move.

    Long steps, skipped laps, and moves that are cached or shared between markets need this.
    A rule that may look at the round or the prices, or draw lots, must be asked in every round.
    """

    def signs(self, items: Items) -> Move:
        return items.signs if self.two_tracks else (1,) * len(items)
