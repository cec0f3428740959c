"""The smallest penalty weights that we can prove sufficient.

A weight above the objective's span always suffices: no answer costs as much as one violation.
Three arguments give less, and Lean checks each: `flips`, `assignments` and `gap`.
"""
