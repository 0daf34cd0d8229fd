"""A session as a deterministic state machine: a fold over the entries of its journal."""
