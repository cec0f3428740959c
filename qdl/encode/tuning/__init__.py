"""Penalties that are learnt from an annealer's reads.

For `--penalties tuned`, `search` runs `trials` on what `learning` suggests, and returns the
`parameters` of one fixed `model`. `rounds` changes the model during a search instead.
"""
