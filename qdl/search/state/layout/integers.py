"""Integers: one counter keeps the sum `x`, and tells only the gates `x >= k` that it passes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Ints, offsets, ranges
from qdl.model import ConstraintModel
from qdl.model.literals import is_negative, node_of
from qdl.search.state.layout.columns import column
from qdl.search.state.layout.variables import Variables
from qdl.search.state.records import NEVER, Column

_FEWEST = 4


@dataclass(frozen=True, eq=False)
class Counted:
    leaders: Ints
    """A gate of each integer, for its terms."""
    gates: Ints
    """By integer, and then by bound."""
    owners: Ints


def counted_integers(
    model: ConstraintModel, variables: Variables, bounds: Ints, loops: Ints
) -> Counted:
    """Those of the model with enough gates here. Gates on `-x` get a counter of their own."""
    integers = model.integers
    literals = integers.literals[integers.gated]
    image = variables.image[node_of(literals)]
    gates = node_of(image) - len(variables.owners)
    kept = np.flatnonzero(image >= 0)
    kept = kept[loops[gates[kept]] < 0]
    sums = (2 * integers.owners[integers.gated] + is_negative(literals))[kept]
    enough = np.bincount(sums)[sums] >= _FEWEST
    gates, sums = gates[kept][enough], sums[enough]
    order = np.lexsort((gates, bounds[gates], sums))
    _, firsts, owners = np.unique(sums[order], return_index=True, return_inverse=True)
    return Counted(gates[order][firsts], gates[order], owners)


def threshold_column(integers: Counted, counters: Column, first: int) -> Column:
    """Each integer's gates, between two that no sum passes. Its counter is `first` or a later one.

    Notes in `counters` where every integer stands with all nodes false.
    """
    gates, count = integers.gates, len(integers.leaders)
    sizes, bounds = np.bincount(integers.owners, minlength=count), counters["bound"][gates]
    starts = offsets(sizes + 2)
    thresholds, places = (
        column("thresholds", int(starts[-1]), weight=NEVER),
        ranges(starts[:-1] + 1, sizes),
    )
    thresholds["weight"][starts[:-1]] = -NEVER
    thresholds["to"][places], thresholds["weight"][places] = gates, bounds
    passed = np.bincount(integers.owners[bounds <= 0], minlength=count)
    counters["threshold"][first : first + count] = starts[:-1] + 1 + passed
    counters["integer"][gates], counters["sum"][gates] = (
        first + integers.owners,
        bounds - (bounds > 0),
    )
    return thresholds
