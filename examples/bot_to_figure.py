"""From a bot to a figure: does a cautious bidder beat a sincere one, and does the habit spread?"""

import doubletrack


class Cautious(doubletrack.Strategy):
    """Claims only a share of its values. With fewer rivals to lose to, it claims less."""

    def __init__(self, margin: float = 0.6) -> None:
        self.margin = margin

    def report(self, seat: doubletrack.Seat) -> doubletrack.Valuation:
        return seat.values.scaled(1 - self.margin / len(seat.rivals))


found = doubletrack.tournament(Cautious, ["spdt", "idt"], markets=30, bidders=3)
for row in found.summary:  # Or pandas.DataFrame(found.summary).
    print(f"{row['mechanism']}: gains {row['gain']:+.1f} ±{row['gain_ci']:.1f} on sincere bidding")

population = doubletrack.equilibrium(["sincere", Cautious], "idt", markets=30, bidders=3)
print("Under idt, a population ends up at", population.equilibria[0]["mix"])
population.figure().savefig("cautious.png")
