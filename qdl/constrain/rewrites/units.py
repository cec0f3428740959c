"""A literal that a row cannot do without is true. If it has a gate, the gate's row is required."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.constrain.circuit import Circuit, Required


def units(circuit: Circuit) -> Circuit | None:
    rows = circuit.required.rows
    spare = (rows.totals - rows.bounds)[rows.owners]
    entries = np.flatnonzero((rows.weights > spare) & (spare >= 0))
    entries = entries[~circuit.looped[rows.literals[entries] >> 1]]
    if len(entries) == 0:
        return None
    # Of two opposite literals one is taken, and the other's row then fails.
    entries = entries[np.unique(rows.literals[entries] >> 1, return_index=True)[1]]
    literals, origins = rows.literals[entries], circuit.required.origins[rows.owners[entries]]
    defined = circuit.plain[literals]
    decided = Required(circuit.definitions(literals[defined]), origins[defined])
    image = circuit.identity()
    image[literals >> 1] = literals & 1
    return replace(circuit, required=Required.join([circuit.required, decided])).substituted(image)
