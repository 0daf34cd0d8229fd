"""Price moves and allocations, computed from bids alone."""
