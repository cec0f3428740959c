"""From a compiled model to a checked answer.

There is one way through. `api` hands the model to `pieces`, which cuts it if it must. `whole`
starts a search on each model that is left: a strategy over a sampler or a device, the native
annealer, or the exact solver. Every search reports to a `run`, which asks the checker.
"""
