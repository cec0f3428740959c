"""`x or (low <= sum <= high)` is a clause for each bound, even where `x` is an AND as well.

`distribution` leaves a clause of two ANDs alone. But in `1 { a; b } 1 :- p.`, where `p` has several
rules, `not p` is one, and `conditions` must see the two bounds to make an equation of them.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import marks
from qdl.model.circuit import Circuit
from qdl.model.edits import replace_rows
from qdl.model.literals import negate
from qdl.model.sums import Sums


def ranges(circuit: Circuit) -> Circuit | None:
    if not (len(circuit.exclusions.binary) and (integers := circuit.integers)):
        return None
    both = np.flatnonzero(circuit.conjunctive & (circuit.widths == 2))
    bounds = circuit.definitions(both)
    tests = bounds.count(integers.place_of(bounds.literals) >= 0) == 2
    is_range = marks(2 * circuit.size, both[tests])
    rows, premises, gates = circuit.exclusions.implications(is_range)
    found = circuit.disjunctive[premises] & ~is_range[negate(premises)]
    if not found.any():
        return None
    rows, parts = rows[found], circuit.definitions(gates[found])
    clauses = Sums.clauses(negate(premises[found])[parts.owners], parts.literals)
    return replace_rows(circuit, rows, clauses, circuit.required.origins[rows][parts.owners])
