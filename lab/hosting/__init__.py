"""Starts servers: for a session, for a rehearsal, or on loopback for one game."""
