"""Presolve: rewrites of a circuit that keep its solutions and their costs."""

from __future__ import annotations

from collections.abc import Callable

from qdl.constrain.circuit import Circuit
from qdl.constrain.rewrites.aliases import aliases
from qdl.constrain.rewrites.units import units

Rewrite = Callable[[Circuit], Circuit | None]
"""Returns `None` when it finds nothing to do."""

_ROUNDS = 30


def presolve(circuit: Circuit) -> Circuit:
    for _ in range(_ROUNDS):
        before = circuit
        for rewrite in aliases, units:
            circuit = rewrite(circuit) or circuit
        if circuit is before:
            break
    return circuit
