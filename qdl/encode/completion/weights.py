"""The smallest penalty weights that we can prove sufficient.

A weight above the objective's span always suffices: no answer costs as much as one violation.
A smaller one suffices if, from any state that violates the row, flipping one of its spins eases
it and adds less than that weight to all other terms. No ground state can then violate the row.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Floats
from qdl.encode.completion.demands import HARD
from qdl.encode.completion.intervals import Intervals
from qdl.model.literals import literal_of, negate

_ROUNDS = 3
"""A flip may disturb rows whose own weights are small: this is the longest chain of such rows."""


def prove_weights(intervals: Intervals, costs: Floats, span: float, *, lower: bool) -> Floats:
    """The weight of each row: a soft row's scaled cost, and for a hard row a sufficient penalty."""
    hard = intervals.levels == HARD
    weights = np.where(hard, span + 1, costs)
    if not (lower and span and hard.any()):
        return weights
    sides = _Sides(intervals, unbounded=span + 1.0)
    for _ in range(_ROUNDS):
        proved = np.minimum(weights, sides.dearest_repair(weights) + 1)
        lowered = hard & (proved < weights)
        weights = np.where(lowered, proved, weights)
        if not lowered.any() or lowered.sum() == hard.sum():
            break
    return weights


class _Sides:
    """The lower and the upper side of every interval, with the flips that ease each."""

    def __init__(self, intervals: Intervals, unbounded: float) -> None:
        self.intervals, self.unbounded = intervals, unbounded
        forms = intervals.forms
        self.raising = literal_of(forms.indices.astype(np.int64), forms.data < 0)
        """For each term, the literal whose truth raises the form."""
        self.depths = intervals.low - intervals.least, intervals.most - intervals.high
        """How far each side can be violated."""
        two_sided = (self.depths[0] > 0) & (self.depths[1] > 0)
        room = np.where(two_sided, intervals.high - intervals.low + 1, np.iinfo(np.int64).max)
        self.overshoots = np.abs(forms.data) > np.repeat(room, intervals.sizes)

    def dearest_repair(self, weights: Floats) -> Floats:
        """For each row, the most that easing it by one flip need add to the other terms."""
        sizes, starts = self.intervals.sizes, self.intervals.starts
        # A side that can only be violated by 1 adds its weight at most; others may add anything.
        stakes = [np.where(d > 1, self.unbounded, weights * (d == 1)) for d in self.depths]
        literals = 2 * self.intervals.forms.shape[1]
        harm = np.bincount(negate(self.raising), np.repeat(stakes[0], sizes), literals)
        harm += np.bincount(self.raising, np.repeat(stakes[1], sizes), literals)
        # Sums beyond the doubles' exact range are far beyond any useful weight too.
        harm[harm >= 2.0**53] = np.inf

        dearest = np.where(sizes > 0, 0, np.inf)
        filled = sizes > 0
        for side, depth in enumerate(self.depths):
            if not (depth > 0).any() or not filled.any():
                continue
            prices = harm[negate(self.raising, side)]
            prices[self.overshoots] = np.inf
            # Where the side is a clause, all of its flips are available; elsewhere only some one.
            price = np.minimum.reduceat(prices, starts[:-1][filled])
            if (depth > 1).any():
                worst = np.maximum.reduceat(prices, starts[:-1][filled])
                price = np.where(depth[filled] > 1, worst, price)
            price = np.where(depth[filled] > 0, price - stakes[1 - side][filled], 0)
            dearest[filled] = np.maximum(dearest[filled], price)
        return dearest
