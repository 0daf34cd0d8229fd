"""Evidence of what lying earns: best replies, tournaments and equilibria."""
