"""The inner loops of the native annealer, compiled by Numba."""
