"""In a row or a threshold, an OR of choices that exclude each other is their sum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, distinct, marks, segment_sums
from qdl.model.circuit import Circuit
from qdl.model.edits import redefine, replace_rows
from qdl.model.literals import literal_of, negate, node_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums
from qdl.presolve.disjoint import disjoint, sum_bounds

GROWTH = 4
"""How many times more entries the sums may have than the OR and its uses together."""


def exclusive_rows(circuit: Circuit) -> Circuit | None:
    rows, gates = circuit.required.rows, circuit.gates.rows
    outputs = literal_of(circuit.gates.outputs)
    thresholds = circuit.plain[outputs] & ~gates.is_clause & ~gates.is_conjunction
    # An OR is as good as its sum in a binary clause. The rows that show exclusions may only get
    # stronger, so that they still show them.
    ors = circuit.disjunctive | circuit.conjunctive
    wanted = ors[rows.literals] & (~rows.is_clause | (rows.sizes > 2))[rows.owners]
    wanted &= circuit.conjunctive[rows.literals] | ~circuit.exclusions.counted[rows.owners]
    read = ors[gates.literals] & thresholds[gates.owners]
    mentioned = np.append(rows.literals[wanted], gates.literals[read])
    literals = distinct(negate(mentioned, ~circuit.disjunctive[mentioned]))

    parts = circuit.definitions(literals)
    # The thresholds over one sum are one use of its literals.
    uses = (
        np.bincount(node_of(rows.literals[wanted]), minlength=circuit.size)[node_of(literals)] + 1
    )
    simple = circuit.free[node_of(parts.literals)] | circuit.disjunctive[parts.literals]
    small = parts.sizes * uses <= GROWTH * (parts.sizes + uses)
    literals = literals[small & (parts.count(~simple) == 0)]
    if len(literals) == 0:
        return None
    exclusive = marks(circuit.size, node_of(literals[disjoint(circuit, literals)]))
    if not exclusive.any():
        return None
    changed, sums = summed(circuit, gates, read & exclusive[node_of(gates.literals)], outputs)
    circuit = redefine(circuit, outputs[changed], sums)
    changed, sums = summed(circuit, rows, wanted & exclusive[node_of(rows.literals)])
    return replace_rows(circuit, changed, sums, circuit.required.origins[changed])


def summed(
    circuit: Circuit, rows: Sums, marked: Bools, outputs: Ints | None = None
) -> tuple[Ints, Sums]:
    """The rows with a marked entry, and what they become. `not (a or b)` is `not a + not b - 1`."""
    changed = marks(len(rows), rows.owners[marked])
    entries = np.flatnonzero(marked[changed[rows.owners]])
    rows = rows.where(changed)
    parts = circuit.definitions(rows.literals[entries])
    surplus = np.zeros(len(rows.literals), np.int64)
    surplus[entries] = (parts.bounds - 1) * rows.weights[entries]
    bounds = rows.bounds + segment_sums(surplus, rows.starts)
    sums = replace(rows.spliced(entries, parts), bounds=bounds)
    if circuit.log and len(rows):
        gates = None if outputs is None else outputs[changed]
        _log_reasons(circuit.log, circuit, rows, entries, sums, gates)
    return np.flatnonzero(changed), sums


def _log_reasons(
    log: Log, circuit: Circuit, old: Sums, entries: Ints, new: Sums, gates: Ints | None
) -> None:
    """Each row is the other plus a bound on each OR that it replaces. So is each side of a gate."""
    ors = old.literals[entries]
    bounds = sum_bounds(log, circuit, np.append(ors, negate(ors))).reshape(2, -1)
    sides = [(old, new)]
    if gates is not None:
        failed = old.negated().given(negate(gates)), new.negated().given(negate(gates))
        sides = [(old.given(gates), new.given(gates)), failed]
    for side, (before, after) in enumerate(sides):
        for script, known, goals, facts in (
            (log.backward, before, after, bounds[side]),
            (log.forward, after, before, bounds[1 - side]),
        ):
            premises = Premises.of(old.owners[entries], facts, old.weights[entries])
            script.prove(goals, premises + Premises.each(log.claim(known)))
