"""An OR that only one clause or one other OR reads joins it. So does an AND, in an AND."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, marks
from qdl.model.circuit import Circuit
from qdl.model.sums import Sums

_DOUBLINGS = 24


def nesting(circuit: Circuit) -> Circuit | None:
    before, loose = circuit, np.ones(2 * circuit.size, bool)
    if integers := circuit.integers:  # `at least one` stays a rung of its count
        loose[integers.literals] = loose[integers.literals ^ 1] = False
    for _ in range(_DOUBLINGS):
        if (flatter := _join_gates(circuit, loose & _private(circuit))) is None:
            break
        circuit = flatter.pruned()
    rows = circuit.required.rows
    inner = (loose & _private(circuit))[rows.literals] & rows.is_clause[rows.owners]
    if inner.any():
        changed, flat = _joined(circuit, rows, inner)
        circuit = circuit.requiring(changed, flat, circuit.required.origins[changed])
    return None if circuit is before else circuit


def _private(circuit: Circuit) -> Bools:
    return np.asarray(circuit.disjunctive & (circuit.uses == 1))


def _join_gates(circuit: Circuit, private: Bools) -> Circuit | None:
    gates = circuit.gates.rows
    outputs = 2 * circuit.gates.outputs + ~gates.is_clause
    inner = private[gates.literals ^ (outputs & 1)[gates.owners]]
    literals = outputs[circuit.disjunctive[outputs] & (gates.count(inner) > 0)]
    if len(literals) == 0:
        return None
    rows = circuit.definitions(literals)
    changed, flat = _joined(circuit, rows, private[rows.literals])
    return circuit.redefining(literals[changed], flat)


def _joined(circuit: Circuit, clauses: Sums, inner: Bools) -> tuple[Ints, Sums]:
    changed = marks(len(clauses), clauses.owners[inner])
    entries = np.flatnonzero(inner[changed[clauses.owners]])
    clauses = clauses.where(changed)
    flat = clauses.spliced(entries, circuit.definitions(clauses.literals[entries]))
    return np.flatnonzero(changed), flat
