"""A model that is too large for one annealer, solved in pieces."""
