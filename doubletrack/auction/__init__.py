"""The auction as a deterministic state machine, with no I/O."""
