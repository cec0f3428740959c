"""The code that runs beside clingo's grounder, in its process. It starts fast: no NumPy."""
