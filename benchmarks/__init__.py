"""Measurements, as ratios to a baseline in the same run. Run each with `python -m`."""
