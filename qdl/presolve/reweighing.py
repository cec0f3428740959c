"""Giving rows and gates other weights that mean the same."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qdl.arrays import reduce_rows
from qdl.model.circuit import Circuit
from qdl.model.edits import redefine, replace_rows
from qdl.model.literals import literal_of
from qdl.model.matching import oriented, same_sums
from qdl.model.sums import Sums


def reweigh(
    circuit: Circuit, lighter: Callable[[Sums], Sums], heavier_than: int = 1
) -> Circuit | None:
    """Apply `lighter` to the rows that can hold and can fail, and that have a heavy weight.

    It may set weights to 0. A sum that several rows or gates share keeps its weights.
    """
    parts = []
    for rows in circuit.required.rows, circuit.gates.rows:
        heavy = reduce_rows(np.maximum, rows.weights, rows.starts) > heavier_than
        parts.append(np.flatnonzero(heavy & (rows.bounds > 0) & (rows.bounds <= rows.totals)))
    required, gates = parts[0], literal_of(circuit.gates.outputs[parts[1]])
    gates = gates[circuit.plain[gates]]
    rows = Sums.join([circuit.required.rows.take(required), circuit.definitions(gates)])
    first = same_sums(oriented(rows)[0])
    alone = np.flatnonzero(np.bincount(first)[first] == 1)
    if len(alone) == 0:
        return None
    old = rows.take(alone)
    new = lighter(old)
    changed = new.totals < old.totals
    if not changed.any():
        return None
    new, alone = new.keeping(new.weights > 0).where(changed), alone[changed]
    is_row = alone < len(required)
    circuit = redefine(circuit, gates[alone[~is_row] - len(required)], new.where(~is_row))
    required = required[alone[is_row]]
    return replace_rows(circuit, required, new.where(is_row), circuit.required.origins[required])
