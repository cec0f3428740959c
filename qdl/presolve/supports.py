"""A literal that excludes every member of an exactly-one group is false.

So a step cannot start before the steps that precede it have had their time.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import distinct, pack, run_starts, unpack
from qdl.model.circuit import Circuit
from qdl.model.edits import add_rows
from qdl.model.exclusions import Members
from qdl.model.literals import negate, node_of
from qdl.model.sums import Sums

_STEPS = 30


def supports(circuit: Circuit) -> Circuit | None:
    exclusions = circuit.exclusions
    if len(exclusions.binary) == 0 or not exclusions.exact.any():
        return None
    groups = exclusions.groups.sets.where(exclusions.exact)
    one, other = exclusions.conflicts
    literals, rivals = unpack(distinct(np.append(pack(one, other), pack(other, one))))

    # The rivals of each literal, by the group that they belong to.
    places, group = Members(groups).of(rivals)
    keys = pack(literals[places], group)
    order = np.argsort(keys, kind="stable")
    keys, rivals = keys[order], rivals[places[order]]
    opening = np.flatnonzero(run_starts(keys))
    literals, group = unpack(keys[opening])

    possible, causes = np.ones(2 * circuit.size, bool), np.full(2 * circuit.size, -1)
    origins = circuit.required.origins[exclusions.counted][exclusions.exact]
    turns = np.zeros(2 * circuit.size, np.int64)
    for turn in range(_STEPS if len(keys) else 0):
        left = groups.count(possible[groups.literals])[group]
        failing = possible[literals] & (
            np.add.reduceat(possible[rivals], opening, dtype=int) == left
        )
        failing &= ~circuit.looped[node_of(literals)]
        if not failing.any():
            break
        possible[literals[failing]], causes[literals[failing]] = False, origins[group[failing]]
        turns[literals[failing]] = turn
    failed = np.flatnonzero(~possible)
    if len(failed) == 0:
        return None
    failed = failed[np.argsort(turns[failed], kind="stable")]  # each follows from those before
    return add_rows(circuit, Sums.clauses(negate(failed)), causes[failed])
