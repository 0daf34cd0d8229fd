"""Runs strategies beside an event loop, for the server and for clients alike.

The built-in ones are in `doubletrack.bots`, where `run` can find them by name even if a
researcher's own `strategies.py` hides this package. Bots that import them from here still can.
"""

import sys

from doubletrack.bots import catalogue, consistent, dynamic, groups, rivals

for _module in (catalogue, consistent, dynamic, groups, rivals):
    sys.modules[_module.__name__.replace("doubletrack.bots", __name__)] = _module
