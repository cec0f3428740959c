"""An OR that only one clause or one other OR reads joins it. So does an AND, in an AND."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, marks
from qdl.model.circuit import Circuit
from qdl.model.edits import prune, redefine, replace_rows
from qdl.model.literals import is_negative, literal_of, negate
from qdl.model.sums import Sums

_DOUBLINGS = 24


def nesting(circuit: Circuit) -> Circuit | None:
    before, integers = circuit, circuit.integers
    loose = integers.place_of(np.arange(2 * circuit.size)) < 0  # `x >= 1` stays a test on its count
    for _ in range(_DOUBLINGS):
        if (flatter := _join_gates(circuit, loose & _private(circuit))) is None:
            break
        circuit = prune(flatter)
    rows = circuit.required.rows
    inner = (loose & _private(circuit))[rows.literals] & rows.is_clause[rows.owners]
    if inner.any():
        changed, flat = _joined(circuit, rows, inner)
        circuit = replace_rows(circuit, changed, flat, circuit.required.origins[changed])
    return None if circuit is before else circuit


def _private(circuit: Circuit) -> Bools:
    return np.asarray(circuit.disjunctive & (circuit.uses == 1))


def _join_gates(circuit: Circuit, private: Bools) -> Circuit | None:
    gates = circuit.gates.rows
    outputs = literal_of(circuit.gates.outputs, ~gates.is_clause)
    inner = private[negate(gates.literals, (is_negative(outputs))[gates.owners])]
    literals = outputs[circuit.disjunctive[outputs] & (gates.count(inner) > 0)]
    if len(literals) == 0:
        return None
    rows = circuit.definitions(literals)
    changed, flat = _joined(circuit, rows, private[rows.literals])
    return redefine(circuit, literals[changed], flat)


def _joined(circuit: Circuit, clauses: Sums, inner: Bools) -> tuple[Ints, Sums]:
    changed = marks(len(clauses), clauses.owners[inner])
    entries = np.flatnonzero(inner[changed[clauses.owners]])
    clauses = clauses.where(changed)
    flat = clauses.spliced(entries, circuit.definitions(clauses.literals[entries]))
    return np.flatnonzero(changed), flat
