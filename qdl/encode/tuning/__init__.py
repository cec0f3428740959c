"""Tuned penalties: one fixed model, chosen by a short, seeded run of Ocean's annealer.

`search` runs `trials` on what `learning` suggests, and returns the `parameters` of a `model`.
"""
