"""Evidence of what lying earns: comparisons, best replies and tournaments."""
