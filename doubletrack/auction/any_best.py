"""Best moves other than the smallest, written as a user would write them.

Sun and Yang (Theorem 3.1) and Murota, Shioura and Yang (Theorems 1.2 and 3.1 to 3.3) prove that
any move of greatest gain leads to an equilibrium. Journals replay these, draws and all.
"""

from doubletrack.items import Move
from doubletrack.mechanism import Bidding, Mechanism


class Largest(Mechanism):
    """Moves every price that some best move does."""

    def move(self, bidding: Bidding) -> Move:
        return bidding.best_move(including=range(len(bidding.items)))


class Drawn(Mechanism):
    """Tosses a coin for each item, so that any best move may come up."""

    def move(self, bidding: Bidding) -> Move:
        chosen = [item for item in range(len(bidding.items)) if bidding.rng.random() < 0.5]
        return bidding.best_move(including=chosen)
