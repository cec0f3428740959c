"""In a row or a threshold, an OR of choices that exclude each other is their sum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, distinct, marks, segment_sums
from qdl.model.circuit import Circuit
from qdl.model.sums import Sums
from qdl.presolve.disjoint import disjoint

GROWTH = 4
"""How many times more entries the sums may have than the OR and its uses together."""


def exclusive_rows(circuit: Circuit) -> Circuit | None:
    rows, gates = circuit.required.rows, circuit.gates.rows
    outputs = 2 * circuit.gates.outputs
    thresholds = circuit.plain[outputs] & ~gates.is_clause & ~gates.is_conjunction
    # An OR is as good as its sum in a binary clause. The rows that show exclusions may only get
    # stronger, so that they still show them.
    ors = circuit.disjunctive | circuit.conjunctive
    wanted = ors[rows.literals] & (~rows.is_clause | (rows.sizes > 2))[rows.owners]
    wanted &= circuit.conjunctive[rows.literals] | ~circuit.exclusions.counted[rows.owners]
    read = ors[gates.literals] & thresholds[gates.owners]
    mentioned = np.append(rows.literals[wanted], gates.literals[read])
    literals = distinct(mentioned ^ ~circuit.disjunctive[mentioned])

    parts = circuit.definitions(literals)
    # The thresholds over one sum are one use of its literals.
    uses = np.bincount(rows.literals[wanted] >> 1, minlength=circuit.size)[literals >> 1] + 1
    simple = circuit.free[parts.literals >> 1] | circuit.disjunctive[parts.literals]
    small = parts.sizes * uses <= GROWTH * (parts.sizes + uses)
    literals = literals[small & (parts.count(~simple) == 0)]
    if len(literals) == 0:
        return None
    summed = marks(circuit.size, literals[disjoint(circuit, literals)] >> 1)
    if not summed.any():
        return None
    changed, sums = _summed(circuit, rows, wanted & summed[rows.literals >> 1])
    redefined, thresholds_sums = _summed(circuit, gates, read & summed[gates.literals >> 1])
    circuit = circuit.requiring(changed, sums, circuit.required.origins[changed])
    return circuit.redefining(outputs[redefined], thresholds_sums)


def _summed(circuit: Circuit, rows: Sums, marked: Bools) -> tuple[Ints, Sums]:
    """The rows with a marked entry, and what they become. `not (a or b)` is `not a + not b - 1`."""
    changed = marks(len(rows), rows.owners[marked])
    entries = np.flatnonzero(marked[changed[rows.owners]])
    rows = rows.where(changed)
    parts = circuit.definitions(rows.literals[entries])
    surplus = np.zeros(len(rows.literals), np.int64)
    surplus[entries] = (parts.bounds - 1) * rows.weights[entries]
    bounds = rows.bounds + segment_sums(surplus, rows.starts)
    return np.flatnonzero(changed), replace(rows.spliced(entries, parts), bounds=bounds)
