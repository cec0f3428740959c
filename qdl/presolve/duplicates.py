"""Gates with one row, or with opposite rows, are one gate. Equal requirements are one, too."""

from __future__ import annotations

import numpy as np

from qdl.model.circuit import Circuit
from qdl.model.edits import drop_rows, substitute
from qdl.model.literals import identity, literal_of
from qdl.model.matching import oriented, same_rows


def duplicates(circuit: Circuit) -> Circuit | None:
    merged = _merge_gates(circuit)
    circuit = merged or circuit
    first = same_rows(circuit.required.rows)
    repeated = np.flatnonzero(first != np.arange(len(first)))
    return drop_rows(circuit, repeated) if len(repeated) else merged


def _merge_gates(circuit: Circuit) -> Circuit | None:
    gates = circuit.gates.where(~circuit.looped[circuit.gates.outputs])
    rows, turned = oriented(gates.rows)
    first = same_rows(rows)
    if (first == np.arange(len(first))).all():
        return None
    image = identity(circuit.size)
    image[gates.outputs] = literal_of(gates.outputs[first], turned != turned[first])
    return substitute(circuit, image)
