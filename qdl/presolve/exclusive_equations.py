"""In `a + b + c = p`, where `p` is an OR of choices that exclude each other, `p` is their sum.

`exclusive-rows` would only replace it in one side of the equation, since the other is all that
makes `a`, `b` and `c` a group. So that group gets a row of its own first.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import marks
from qdl.model.circuit import Circuit
from qdl.model.edits import add_rows, replace_rows
from qdl.model.literals import node_of
from qdl.presolve.disjoint import disjoint
from qdl.presolve.exclusive_rows import GROWTH, summed


def exclusive_equations(circuit: Circuit) -> Circuit | None:
    exclusions, required = circuit.exclusions, circuit.required
    places = np.flatnonzero(exclusions.counted)[exclusions.exact]
    rows = required.rows.take(places)
    defined = ~circuit.free[node_of(rows.literals)]
    entries = np.flatnonzero(
        (rows.count(defined) == 1)[rows.owners] & circuit.disjunctive[rows.literals]
    )
    ors = rows.literals[entries]
    parts = circuit.definitions(ors)
    plain = parts.count(~circuit.free[node_of(parts.literals)]) == 0
    found = np.flatnonzero(plain & (parts.sizes <= GROWTH * rows.sizes[rows.owners[entries]]))
    if len(found) == 0 or len(found := found[disjoint(circuit, ors[found])]) == 0:
        return None
    chosen = rows.owners[entries[found]]
    groups = rows.keeping(~defined).take(chosen).negated().at_most_one()
    circuit = add_rows(circuit, groups, required.origins[places[chosen]])
    rows = circuit.required.rows
    marked = marks(len(rows), places[chosen])[rows.owners] & circuit.disjunctive[rows.literals]
    changed, sums = summed(circuit, rows, marked)
    return replace_rows(circuit, changed, sums, circuit.required.origins[changed])
