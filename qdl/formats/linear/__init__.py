"""The constraint model for other solvers: as LP, MPS, OPB or CQM, and their solutions back."""
