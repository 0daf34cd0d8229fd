"""The catalogue of bots."""
