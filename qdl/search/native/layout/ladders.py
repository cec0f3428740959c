"""Many gates over one sum. One counter keeps the sum, and tells only the gates that it passes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Ints, offsets, ranges
from qdl.model.matching import first_equal
from qdl.search.native.kernel.records import NEVER, Column
from qdl.search.native.layout.columns import column

_FEWEST = 4


@dataclass(frozen=True, eq=False)
class Ladders:
    leaders: Ints
    """A gate of each ladder, for its terms."""
    gates: Ints
    """By ladder, and then by bound."""
    owners: Ints


def find_ladders(gates: csr_array, bounds: Ints, loops: Ints) -> Ladders:
    starts, nodes = np.asarray(gates.indptr, np.int64), np.asarray(gates.indices, np.int64)
    same = first_equal(starts, nodes, gates.data, loops)
    members = np.flatnonzero((np.bincount(same)[same] >= _FEWEST) & (loops < 0))
    members = members[np.lexsort((bounds[members], same[members]))]
    leaders, owners = np.unique(same[members], return_inverse=True)
    return Ladders(leaders, members, owners)


def rung_column(ladders: Ladders, counters: Column, first: int) -> Column:
    """Each ladder's gates, between two that no sum passes. Its counter is `first` or a later one.

    Notes in `counters` where every ladder stands with all nodes false.
    """
    gates, count = ladders.gates, len(ladders.leaders)
    sizes, bounds = np.bincount(ladders.owners, minlength=count), counters["bound"][gates]
    starts = offsets(sizes + 2)
    rungs, places = column("rungs", int(starts[-1]), weight=NEVER), ranges(starts[:-1] + 1, sizes)
    rungs["weight"][starts[:-1]] = -NEVER
    rungs["to"][places], rungs["weight"][places] = gates, bounds
    passed = np.bincount(ladders.owners[bounds <= 0], minlength=count)
    counters["rung"][first : first + count] = starts[:-1] + 1 + passed
    counters["ladder"][gates], counters["sum"][gates] = (
        first + ladders.owners,
        bounds - (bounds > 0),
    )
    return rungs
