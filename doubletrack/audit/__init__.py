"""Checks on markets, bids and outcomes. Only here are all the true values seen together."""
