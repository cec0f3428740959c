"""Unit propagation, through rows and gates. A gate that is fixed leaves its row as a requirement.

A node of a loop is fixed by its inputs alone, since being required does not derive it.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, distinct, offsets, pack, ranges, unpack
from qdl.model.circuit import Circuit
from qdl.model.edits import fix
from qdl.model.literals import TRUE, is_negative, literal_of, negate, node_of
from qdl.model.sums import Sums

_STEPS = 2_000
"""How far a value may travel at a time."""
_OPEN = -1


def units(circuit: Circuit) -> Circuit | None:
    rows = circuit.required.rows
    spare = (rows.totals - rows.bounds)[rows.owners]
    needed = (rows.weights > spare) & (spare >= 0) & ~circuit.looped[node_of(rows.literals)]
    if not needed.any():
        return None
    literals, origins = _propagate(
        circuit, rows.literals[needed], circuit.required.origins[rows.owners[needed]]
    )
    return fix(circuit, literals, origins)


def _propagate(circuit: Circuit, literals: Ints, origins: Ints) -> tuple[Ints, Ints]:
    """All the literals that these imply, and the origin of what forced each.

    Of two opposite literals one is taken, and the row that forced the other then fails.
    """
    gates, required = circuit.gates, circuit.required
    rows = Sums.join([gates.rows, required.rows])
    outputs = np.append(gates.outputs, np.full(len(required), TRUE))
    nodes = node_of(rows.literals)
    _, readers = unpack(np.sort(pack(nodes, np.arange(len(nodes)))))
    starts = offsets(np.bincount(nodes, minlength=circuit.size))
    # How much weight each row may still lose and hold, and may still gain and fail.
    margins = np.stack([rows.totals - rows.bounds, rows.bounds - 1])
    signs, causes = np.full(circuit.size, _OPEN), np.full(circuit.size, -1)
    signs[0] = 0
    blamed = np.append(gates.origins, required.origins)

    for _ in range(_STEPS):
        fixed, first = np.unique(node_of(literals), return_index=True)
        signs[fixed], causes[fixed] = is_negative(literals[first]), origins[first]
        entries = readers[ranges(starts[fixed], starts[fixed + 1] - starts[fixed])]
        gained = (is_negative(rows.literals[entries]) == signs[nodes[entries]]).astype(np.int64)
        np.subtract.at(margins, (gained, rows.owners[entries]), rows.weights[entries])
        own = fixed[circuit.plain[literal_of(fixed)]]
        blamed[circuit.gate_of[own]] = causes[own]
        touched = distinct(np.append(rows.owners[entries], circuit.gate_of[own]))

        sign = signs[outputs[touched]]
        settled = touched[(sign == _OPEN) & (margins[:, touched] < 0).any(axis=0)]
        binding = (sign != _OPEN) & (margins[:, touched] >= 0).all(axis=0)
        touched, sign = touched[binding], sign[binding]
        entries = ranges(rows.starts[touched], rows.sizes[touched])
        sign, row = np.repeat(sign, rows.sizes[touched]), rows.owners[entries]
        forced = (rows.weights[entries] > margins[sign, row]) & (signs[nodes[entries]] == _OPEN)
        forced &= ~circuit.looped[nodes[entries]]
        literals = np.append(
            literal_of(outputs[settled], margins[0, settled] < 0),
            negate(rows.literals[entries[forced]], sign[forced]),
        )
        origins = blamed[np.append(settled, row[forced])]
        if len(literals) == 0:
            break
    fixed = np.flatnonzero(signs != _OPEN)[1:]
    return literal_of(fixed, signs[fixed]), causes[fixed]
