"""A row that another implies, literal by literal, is dropped."""

from __future__ import annotations

import numpy as np

from qdl.arrays import find, marks, pack, reduce_rows, segment_sums, unpack
from qdl.model.circuit import Circuit
from qdl.model.edits import drop_rows
from qdl.model.exclusions import Members

_EFFORT = 4
"""How many entries may be compared for each one in the long rows."""


def subsumed(circuit: Circuit) -> Circuit | None:
    rows = circuit.required.rows
    is_long = rows.sizes > 2
    if not is_long.any():
        return None
    effort = _EFFORT * int(rows.sizes[is_long].sum()) + 100_000
    looked_at = np.flatnonzero(is_long | (len(rows) <= effort // 2))
    rows, is_long = rows.take(looked_at), is_long[looked_at]
    # Each row is compared with the long ones that hold its rarest literal.
    long, longs = np.flatnonzero(is_long), rows.where(is_long)
    index = Members(longs)
    rarest = reduce_rows(np.minimum, pack(index.count(rows.literals), rows.literals), rows.starts)
    rivals, literals = unpack(rarest)
    work = (rivals - is_long) * rows.sizes
    tried = np.flatnonzero(work > 0)
    tried = tried[np.argsort(work[tried], kind="stable")]
    tried = tried[np.cumsum(work[tried]) <= effort]
    places, found = index.of(literals[tried])
    one = tried[places]
    kept = (one != long[found]) & (rows.sizes[one] <= longs.sizes[found])
    one, found = one[kept], found[kept]

    keys = pack(longs.owners, longs.literals)
    order, mine = np.argsort(keys), rows.take(one)
    at = find(keys[order], pack(found[mine.owners], mine.literals))
    common = np.minimum(mine.weights, longs.weights[order[at]]) * (at >= 0)
    overlap, other = segment_sums(common, mine.starts), long[found]

    # A row implies another if, with all the weight that the other lacks, it is still as hard.
    spare = rows.totals - rows.bounds
    forward = overlap - spare[one] >= rows.bounds[other]
    backward = (overlap - spare[other] >= rows.bounds[one]) & ~(forward & (one < other))
    forward &= ~backward
    weaker = np.append(other[forward], one[backward])
    stronger = np.append(one[forward], other[backward])
    dropped = weaker[~marks(len(rows), weaker)[stronger]]
    return drop_rows(circuit, looked_at[dropped]) if len(dropped) else None
