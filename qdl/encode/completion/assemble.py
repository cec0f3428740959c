"""From intervals over nodes to an energy over spins: weigh the rows, and add slack."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, offsets
from qdl.encode.completion.binary import binary_weights
from qdl.encode.completion.demands import HARD
from qdl.encode.completion.energy import Energy, rounded
from qdl.encode.completion.intervals import Intervals
from qdl.encode.completion.objective import Charges
from qdl.encode.completion.weights.flips import by_clause_flips


def assemble(
    intervals: Intervals, charges: Charges, named: Ints, *, low_weights: bool = True
) -> tuple[Energy, Ints]:
    """The energy, and the node of each spin: the `named` ones, then all others that rows use."""
    used = np.zeros(intervals.forms.shape[1], bool)
    used[intervals.forms.indices] = True
    used[named] = False
    nodes = np.concatenate([named, np.flatnonzero(used)])
    spin_of = np.zeros(len(used), np.int64)
    spin_of[nodes] = np.arange(len(nodes))
    starts, spins, terms = intervals.starts, spin_of[intervals.forms.indices], intervals.forms.data

    # A window holds two neighbouring values for free, so its slack may move in steps of two.
    widths = intervals.high - intervals.low
    wide = np.flatnonzero(widths > 1)
    counts, steps = binary_weights(widths[wide] - 1, first=2)
    if len(wide):
        ends = np.repeat(starts[wide + 1], counts)
        spins = np.insert(spins, ends, len(nodes) + np.arange(len(steps)))
        terms = np.insert(terms, ends, -steps)
        sizes = intervals.sizes.copy()
        sizes[wide] += counts
        starts = offsets(sizes)

    scales = np.array([rounded(scale) for scale in charges.scales], np.float64)
    costs = intervals.costs * np.append(scales, 0)[intervals.levels]
    hard, span = intervals.levels == HARD, rounded(charges.span)
    weights = np.where(hard, span + 1, costs)
    if low_weights and span and hard.any():
        weights = by_clause_flips(intervals, weights, span)
    energy = Energy(
        size=len(nodes) + len(steps),
        slack=len(steps),
        starts=starts,
        spins=spins,
        coefficients=terms,
        constants=-intervals.low,
        square=widths == 0,
        weights=weights,
        levels=intervals.levels,
        scales=scales,
        floor=charges.floor,
        span=charges.span,
        sources=intervals.sources,
    )
    return energy, nodes
