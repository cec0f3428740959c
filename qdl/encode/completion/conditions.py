"""Bounded choices under a condition, as one sum.

In `1 { a; b; c } 1 :- p.` the atoms are false unless `p` holds. So the upper bound needs no
condition, and with the lower one it says `a + b + c = p`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.constrain.sums import Sums
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.exclusion import Exclusions


def drop_conditions(circuit: Circuit) -> Circuit:
    """Rewrite each requirement `excuse or sum`, where the excuse settles every term of the sum."""
    rows = circuit.required
    if len(circuit.gates) == 0:
        return circuit
    entries = np.flatnonzero(circuit.computed[rows.literals])
    entries = entries[(rows.is_clause & (rows.sizes == 2))[rows.owners[entries]]]
    if len(entries) == 0:
        return circuit
    clause, bounds = rows.owners[entries], rows.literals[entries]
    excuses = rows.literals[2 * rows.starts[clause] + 1 - entries]

    # The grounder writes two bounds as a conjunction. A single bound is paired with itself.
    gates = circuit.definitions(bounds)
    both = circuit.conjunctive[bounds] & (gates.sizes == 2)
    first, second = bounds.copy(), bounds.copy()
    first[both], second[both] = gates.where(both).literals.reshape(-1, 2).T
    upper, lower = np.concatenate([first, second]), np.concatenate([second, first])
    excuses, clause = np.tile(excuses, 2), np.tile(clause, 2)
    found = np.flatnonzero(circuit.computed[upper] & ~circuit.conjunctive[upper])

    exclusions = Exclusions(circuit)
    sums = circuit.definitions(upper[found])
    met = exclusions.exclude(excuses[found][sums.owners], sums.literals ^ 1)
    found = found[(sums.count(~met) == 0) & (sums.bounds <= sums.totals)]
    found = found[np.unique(clause[found], return_index=True)[1]]
    if len(found) == 0:
        return circuit
    upper, lower, excuses = upper[found], lower[found], excuses[found]
    at_most = circuit.definitions(upper)

    # The excuse stands in for the lower bound, in both rows, if the upper one has room for it.
    paired = upper != lower
    summed = paired & circuit.computed[lower]
    at_least = circuit.definitions(lower[summed])
    fits = (at_least.bounds > 0) & (at_least.bounds <= (at_most.totals - at_most.bounds)[summed])
    summed[summed] = fits
    at_least = at_least.where(fits)
    widened = at_most.where(summed).extended(excuses[summed] ^ 1, at_least.bounds)
    kept = np.ones(len(rows), bool)
    kept[clause[found]] = False
    rewritten = [
        at_most.where(~summed),
        Sums.clauses(excuses[paired & ~summed], lower[paired & ~summed]),
        at_least.extended(excuses[summed], at_least.bounds),
        replace(widened, bounds=widened.bounds + at_least.bounds),
    ]
    return replace(circuit, required=Sums.join([rows.where(kept), Sums.join(rewritten).tidy()]))
