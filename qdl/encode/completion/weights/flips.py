"""Weights that one flip proves sufficient.

A weight suffices if, from any state that violates the row, flipping one of its spins eases it and
adds less than that weight to all other terms. No ground state can then violate the row.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Floats, Ints, offsets, ranges
from qdl.encode.completion.demands import HARD
from qdl.encode.completion.intervals import Intervals
from qdl.model.literals import literal_of, negate

_ROUNDS = 3
"""A flip may disturb rows whose own weights are small: this is the longest chain of such rows."""
_MORE_ROUNDS = 6


def by_clause_flips(intervals: Intervals, weights: Floats, span: float) -> Floats:
    """Lower the weights where the flip disturbs nothing but clauses and costs."""
    hard, sides = intervals.levels == HARD, _Sides(intervals)
    for _ in range(_ROUNDS):
        # A side that can only be violated by 1 adds its weight at most; others may add anything.
        stakes = [np.where(d > 1, span + 1.0, weights * (d == 1)) for d in sides.depths]
        proved = np.minimum(weights, sides.dearest_repair(stakes, selective=False) + 1)
        lowered = hard & (proved < weights)
        weights = np.where(lowered, proved, weights)
        if not lowered.any() or lowered.sum() == hard.sum():
            break
    return weights


def by_flips(intervals: Intervals, weights: Floats, least: Floats) -> Floats:
    """Lower the weights, but not below `least`, by the cheapest flips that can ease each row."""
    sides, square = _Sides(intervals), intervals.low == intervals.high
    fines = [np.where(square, d * 1.0 * d, d * (d + 1.0) / 2) for d in sides.depths]
    for _ in range(_MORE_ROUNDS):
        dearest = sides.dearest_repair([weights * fine for fine in fines], selective=True)
        proved = np.clip(dearest + 1, least, weights)
        if (proved == weights).all():
            break
        weights = proved
    return weights


class _Sides:
    """The lower and the upper side of every interval, with the flips that ease each."""

    def __init__(self, intervals: Intervals) -> None:
        self.intervals = intervals
        forms = intervals.forms
        self.raising = literal_of(forms.indices.astype(np.int64), forms.data < 0)
        """For each term, the literal whose truth raises the form."""
        self.depths = intervals.low - intervals.least, intervals.most - intervals.high
        """How far each side can be violated."""
        two_sided = (self.depths[0] > 0) & (self.depths[1] > 0)
        room = np.where(two_sided, intervals.high - intervals.low + 1, np.iinfo(np.int64).max)
        self.overshoots = np.abs(forms.data) > np.repeat(room, intervals.sizes)

    def dearest_repair(self, stakes: list[Floats], *, selective: bool) -> Floats:
        """For each row, the most that easing it by one flip need add to the other terms.

        `stakes` has the most that each side can add. Unless `selective`, a row that is no clause
        is priced at its dearest flip.
        """
        sizes, starts = self.intervals.sizes, self.intervals.starts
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
            if selective:
                deep = np.flatnonzero(depth > 1)
                price[(depth > 1)[filled]] = self._cheapest_cover(prices, deep, depth[deep])
            elif (depth > 1).any():
                worst = np.maximum.reduceat(prices, starts[:-1][filled])
                price = np.where(depth[filled] > 1, worst, price)
            price = np.where(depth[filled] > 0, price - stakes[1 - side][filled], 0)
            dearest[filled] = np.maximum(dearest[filled], price)
        return dearest

    def _cheapest_cover(self, prices: Floats, rows: Ints, depths: Ints) -> Floats:
        """The least price within which the flips of each row can make up its whole depth."""
        sizes = self.intervals.sizes[rows]
        terms = ranges(self.intervals.starts[rows], sizes)
        terms = terms[np.lexsort((prices[terms], np.repeat(rows, sizes)))]
        reach = offsets(np.abs(self.intervals.forms.data[terms]))
        return prices[terms[np.searchsorted(reach, reach[offsets(sizes)[:-1]] + depths) - 1]]
