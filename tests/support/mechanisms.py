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
