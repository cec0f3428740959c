"""Presolve: rewrites of a circuit that keep its solutions, one to one, and their costs.

Each rewrite has a module, which says why it holds. It changes the circuit by the edits of
`qdl.model.edits` alone, and those log its proof.
"""

from qdl.presolve.schedule import REWRITES, constrain, presolve, steps

__all__ = ["REWRITES", "constrain", "presolve", "steps"]
