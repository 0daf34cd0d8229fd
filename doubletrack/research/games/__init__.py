"""Symmetric games as tables of numbers. Nothing here knows of auctions."""
