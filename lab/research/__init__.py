"""The research tools as commands: their workers, their folders and what they print."""
