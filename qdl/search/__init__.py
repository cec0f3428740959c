"""From a compiled model to a checked answer.

There is one way through. `api` calls `several`, which repeats the rest if more answers are wanted.
`pieces` cuts the model if it must. `whole` starts a search on each model that is left: a strategy
over a sampler or a device, the native annealer, or the exact solver. Every search reports to a
`run`, whose `findings` ask the checker.
"""
