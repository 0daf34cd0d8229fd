"""The live view, the replay and the host's console."""
