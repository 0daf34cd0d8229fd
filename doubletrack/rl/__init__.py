"""The auction as a PettingZoo parallel environment. It needs the extra `[rl]`."""
