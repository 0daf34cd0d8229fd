"""Loads other people's code: from a file, or from an installed package."""
