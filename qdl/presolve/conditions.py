"""An upper bound on literals that are false unless its condition holds needs no condition.

In `1 { a; b; c } 1 :- p.` it combines with the lower bound, to say `a + b + c = p`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, find, pack
from qdl.model.circuit import Circuit
from qdl.model.edits import replace_rows
from qdl.model.literals import is_negative, negate, node_of
from qdl.model.matching import same_sums
from qdl.model.sums import Sums


def conditions(circuit: Circuit) -> Circuit | None:
    bounds = circuit.plain & ~circuit.conjunctive & (circuit.widths > 0)
    rows, premises, gates = circuit.exclusions.implications(bounds)
    leading = circuit.gates.rows.literals[
        circuit.gates.rows.starts[circuit.gate_of[node_of(gates)]]
    ]
    upper = np.flatnonzero(_implies(circuit, negate(negate(leading, is_negative(gates))), premises))
    sums = circuit.definitions(gates[upper])
    loose = ~_implies(circuit, negate(sums.literals), premises[upper][sums.owners])
    upper = upper[(sums.count(loose) == 0) & (sums.bounds <= sums.totals)]
    upper = upper[np.unique(rows[upper], return_index=True)[1]]
    if len(upper) == 0:
        return None
    at_most = circuit.definitions(gates[upper])

    # The failed condition stands in for a lower bound in both rows, if the upper one has room.
    lower = np.flatnonzero(np.isin(premises, premises[upper]) & ~np.isin(rows, rows[upper]))
    at_least = circuit.definitions(gates[lower])
    same = same_sums(Sums.join([at_least, at_most.negated()]))
    keys = pack(same, premises[np.append(lower, upper)])
    order = np.argsort(keys[: len(lower)])
    partner = np.append(order, -1)[find(keys[order], keys[len(lower) :])]
    needed = np.append(at_least.bounds, 0)[partner]
    paired = (needed > 0) & (needed <= at_most.totals - at_most.bounds)
    excuses, needed, partner = negate(premises[upper[paired]]), needed[paired], partner[paired]
    widened = at_most.where(paired).extended(negate(excuses), needed)
    added = [
        at_most.where(~paired),
        replace(widened, bounds=widened.bounds + needed),
        at_least.take(partner).extended(excuses, needed),
    ]
    rows = rows[np.concatenate([upper[~paired], upper[paired], lower[partner]])]
    return replace_rows(circuit, rows, Sums.join(added), circuit.required.origins[rows])


def _implies(circuit: Circuit, premises: Ints, conclusions: Ints) -> Bools:
    exclude = circuit.exclusions.exclude
    implied = exclude(premises, negate(conclusions))
    compound = np.flatnonzero(~implied & circuit.conjunctive[conclusions])
    compound = compound[circuit.widths[conclusions[compound]] <= 4]
    parts = circuit.definitions(conclusions[compound])
    implied[compound] = (
        parts.count(~exclude(premises[compound][parts.owners], negate(parts.literals))) == 0
    )
    return implied
