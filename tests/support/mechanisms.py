"""Users' own mechanisms, as the text of their files."""

FEE = """
from doubletrack import Mechanism

class Fee(Mechanism):
    def __init__(self, amount: int = 1):
        self.amount = amount

    def pay(self, sale):
        return sale.usual_payment + self.amount * any(sale.bundle)
"""


def installed(folder, monkeypatch):
    """Puts a package on the path that offers the mechanism `Fee`."""
    (folder / "my_fees.py").write_text(FEE)
    (info := folder / "my_fees-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-fees\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[doubletrack.mechanisms]\nFee = my_fees:Fee\n")
    monkeypatch.syspath_prepend(folder)


# It remembers, and draws lots that no seed governs: only a journal can tell what it did.
UNRULY = """
import random
from doubletrack import Mechanism

print("loading")

class Unruly(Mechanism):
    base = "clock"
    asked = 0

    def move(self, bidding):
        self.asked += 1
        assert self.asked == bidding.round
        return [step * random.randint(1, 3) for step in bidding.usual_move]

    def allocate(self, bidding):
        return bidding.usual_allocation

    def pay(self, sale):
        return sale.cost + random.randrange(1000) * any(sale.bundle)
"""
