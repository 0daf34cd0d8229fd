"""Runs a session against the clock, the disk and the network."""
