"""Bids: non-empty sets of bundles, as a plain list or a compact network."""
