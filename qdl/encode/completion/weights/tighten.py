"""The arguments for lower weights, one after the other."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.encode.completion.energy import Energy, rounded
from qdl.encode.completion.intervals import Intervals
from qdl.encode.completion.weights.assignments import by_assignments
from qdl.encode.completion.weights.flips import by_flips
from qdl.encode.completion.weights.gap import by_gap
from qdl.model.proof.weights import NO_ASSIGNMENTS, NO_GAP, Assignments, Gap

ARGUMENTS = ("flip-weights", "assignment-weights", "gap-weights")
"""Their names for `without`. Leaving out `low-weights` leaves out all of them."""
REASONS = ("range", "flip", "assignment", "gap")
"""Why a weight is safe: it is above the range of the cost, or one of the arguments shows it."""
_RANGE, _FLIP, _ASSIGNMENT, _GAP = range(4)


@dataclass(frozen=True, eq=False)
class Tightened:
    energy: Energy
    reasons: Ints
    """For each row, an index into `REASONS`; -1 for a cost."""
    assignments: Assignments
    gap: Gap


def tighten(energy: Energy, without: Collection[str]) -> Tightened:
    """The same rows under weights that are no higher, with what proves them."""
    hard, weights = energy.hard, energy.weights
    reasons = np.where(hard, np.where(weights >= rounded(energy.span + 1), _RANGE, _FLIP), -1)
    assignments, gap = NO_ASSIGNMENTS, NO_GAP
    if {"all", "low-weights"} & set(without) or not (energy.span and hard.any()):
        return Tightened(energy, reasons, assignments, gap)
    flipping, assigning, bounding = (name not in without for name in ARGUMENTS)
    intervals, least = intervals_of(energy), np.where(hard, 1, weights)

    def adopt(lower: Floats, reason: int) -> Floats:
        reasons[lower != weights] = reason
        return lower

    def on_hard(values: Floats) -> Floats:
        spread = weights.copy()
        spread[hard] = values
        return spread

    if flipping:
        weights = adopt(by_flips(intervals, weights, least), _FLIP)
    if weights[~hard].sum() < 2.0**53:  # so every cost is a whole number, exactly
        rows, charges = intervals.where(hard), energy.charges()
        if assigning:
            lower, assignments = by_assignments(rows, charges, weights[hard])
            weights = adopt(on_hard(lower), _ASSIGNMENT)
            kept = np.flatnonzero(hard)[np.append(assignments.rows, assignments.columns)]
            least[kept], reasons[kept] = weights[kept], _ASSIGNMENT
        # The search seldom beats a repair, so it is kept for the rows that have none.
        if bounding and ((reasons == _RANGE).any() or not replace(energy, weights=weights).exact):
            lower, gap = by_gap(intervals, weights, charges)
            weights = adopt(np.maximum(on_hard(lower), least), _GAP)
            if gap.scale and flipping:
                least[hard] = np.maximum(least[hard], -(-np.abs(gap.multipliers) // gap.scale))
                weights = adopt(by_flips(intervals, weights, least), _FLIP)
    return Tightened(replace(energy, weights=weights), reasons, assignments, gap)


def intervals_of(energy: Energy) -> Intervals:
    """The rows without their slack, over the other spins."""
    forms = energy.forms[:, : energy.size - energy.slack]
    low, nothing = -energy.constants, np.zeros(len(energy), np.int64)
    return Intervals(forms, low, low + energy.room, nothing, energy.levels, nothing)
