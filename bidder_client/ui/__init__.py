"""The player's Textual app."""
