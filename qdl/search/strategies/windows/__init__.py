"""Windows: small Ising models over moves from a held read, with no slack and no proved weights."""
