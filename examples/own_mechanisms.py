"""Three mechanisms of one's own. Try one, or run this file to see what each does to welfare:

doubletrack run tables-and-chairs --mechanism examples/own_mechanisms.py:OneAtATime+vcg
"""

from statistics import mean

import doubletrack
from doubletrack import Bidding, Mechanism, Sale


class OneAtATime(Mechanism):
    """Moves a single price whenever that gains, which is easier for people to follow."""

    def move(self, bidding: Bidding) -> tuple[int, ...]:
        for item, step in enumerate(bidding.usual_move):
            alone = tuple(step * (other == item) for other in range(len(bidding.items)))
            if bidding.gain(alone) > 0:
                return alone
        return bidding.usual_move


class BigSteps(Mechanism):
    """The ordinary clock with a larger increment."""

    base = "clock"

    def __init__(self, step: int = 10) -> None:
        self.step = step

    def move(self, bidding: Bidding) -> list[int]:
        return [self.step * change for change in bidding.usual_move]


class Halfway(Mechanism):
    """Charges the mean of the VCG payment and the final prices."""

    base = "spdt"

    def pay(self, sale: Sale) -> int:
        return (sale.cost + sale.usual_payment) // 2


if __name__ == "__main__":
    markets = [doubletrack.generate(seed) for seed in range(10)]
    for mechanism in ("idt", OneAtATime, "clock", BigSteps(10), "spdt", Halfway):
        outcomes = [doubletrack.run(market, mechanism) for market in markets]
        rounds, welfare = mean(o.rounds for o in outcomes), mean(o.welfare or 0 for o in outcomes)
        revenue = mean(sum(outcome.payments.values()) for outcome in outcomes)
        figures = f"{rounds:4.0f} rounds, welfare {welfare:4.0f}, revenue {revenue:4.0f}"
        print(f"{outcomes[0].mechanism:30}{figures}")
