"""What draws reads: the samplers of Ocean, and exact solvers."""
