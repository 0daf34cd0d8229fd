"""Sun and Yang's double-track auction, and its relatives. `__all__` is the whole public API."""

from doubletrack.auction.outcome import Outcome
from doubletrack.audit.benchmark import Benchmark, benchmark
from doubletrack.bids.bid import Bid
from doubletrack.bots.groups import GroupStrategy
from doubletrack.errors import DoubletrackError, InputError, MechanismError, StrategyError
from doubletrack.files.loading import load_market
from doubletrack.items import Items
from doubletrack.markets.generate import generate
from doubletrack.markets.market import Market
from doubletrack.mechanism import Bidding, Mechanism, Sale
from doubletrack.research.deviate import deviate
from doubletrack.research.equilibrium import equilibrium
from doubletrack.research.tournament import tournament
from doubletrack.running import parallel_env, run
from doubletrack.strategy import Seat, Strategy, View
from doubletrack.valuations import Valuation

__all__ = [
    "Benchmark",
    "Bid",
    "Bidding",
    "DoubletrackError",
    "GroupStrategy",
    "InputError",
    "Items",
    "Market",
    "Mechanism",
    "MechanismError",
    "Outcome",
    "Sale",
    "Seat",
    "Strategy",
    "StrategyError",
    "Valuation",
    "View",
    "benchmark",
    "deviate",
    "equilibrium",
    "generate",
    "load_market",
    "parallel_env",
    "run",
    "tournament",
]
