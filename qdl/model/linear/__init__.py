"""The constraint model as an integer linear program, for exact solving, bounds and exports."""
