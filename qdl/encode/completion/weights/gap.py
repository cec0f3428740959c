"""Weights from the gap between a known answer and a Lagrangian bound.

With a multiplier for each row, a state's energy is at least the bound, plus each row's violation
times what its weight exceeds its multiplier by. If that excess is more than the gap, a state that
violates the row is worse than the known answer. Only the answer's cost shapes the weights.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.encode.completion.demands import HARD
from qdl.encode.completion.intervals import Intervals
from qdl.encode.completion.weights.known_answer import find_answer
from qdl.model.costs import Costs
from qdl.model.literals import TRUE, is_negative, node_of
from qdl.model.proof.weights import NO_GAP, Gap

_SCALE = 256
"""Multipliers and the relaxation's bits are multiples of its inverse, so that sums are exact."""
_ITERATIONS = 400
_WORK = 8_000_000
"""The most terms that the iterations may visit."""
_CHECK_EVERY = 20


def by_gap(intervals: Intervals, weights: Floats, charges: Costs) -> tuple[Floats, Gap]:
    """Weights for the hard rows that are no higher than these."""
    hard = intervals.levels == HARD
    bits, weights = find_answer(intervals, weights), weights[hard]
    if bits is None:
        return weights, NO_GAP
    rows, ends = intervals.where(hard), np.stack([charges.first, charges.second])
    paid = (np.append(True, bits)[node_of(ends)] != is_negative(ends)).all(axis=0)

    # The bound leaves out the charges on pairs, which are never negative.
    single = charges.second == TRUE
    linear, negative = np.zeros(len(bits) + 1, np.int64), is_negative(charges.first)
    np.add.at(linear, node_of(charges.first), charges.weights * single * (1 - 2 * negative))
    known = int(charges.weights[paid].sum() - charges.weights[single & negative].sum() - linear[0])
    costs = _SCALE * linear[1:]

    def sufficient(multipliers: Ints) -> Floats:
        ends = np.where(multipliers > 0, rows.low, rows.high)
        bound = multipliers @ ends + np.minimum(costs - multipliers @ rows.forms, 0).sum()
        needed = (_SCALE * known - bound + np.abs(multipliers)) // _SCALE + 1
        return np.asarray(np.minimum(weights, needed))

    best = min(_multipliers(rows, costs, weights), key=lambda it: sufficient(it).sum())
    if ((lower := sufficient(best)) == weights).all():
        return weights, NO_GAP
    return lower, Gap(np.flatnonzero(bits), _SCALE, best)


def _multipliers(rows: Intervals, costs: Ints, weights: Floats) -> Iterator[Ints]:
    """Ever better multipliers, none above its row's weight, by Chambolle and Pock's method."""
    forms, sizes = rows.forms, abs(rows.forms)
    multipliers, bits = np.zeros(len(rows)), np.zeros(len(costs))
    yield multipliers.astype(np.int64)
    if not costs.any() or weights.max() * _SCALE * float(sizes.sum()) >= 2.0**61:
        return
    # Each row is measured in its mean term, and the multipliers in the mean cost.
    units = np.maximum(sizes.sum(axis=1) // np.maximum(rows.sizes, 1), 1)
    balance = int(np.abs(costs).sum()) / np.count_nonzero(costs) / _SCALE / 2
    row_steps = balance / (units * np.maximum(sizes.sum(axis=1), 1.0))
    bit_steps = _SCALE / balance / np.maximum(-(-_SCALE // units) @ sizes, 1)
    columns, whole, limits = forms.T.tocsr(), multipliers.astype(np.int64), _SCALE * weights
    for done in range(1, min(_ITERATIONS, 2 * forms.nnz, _WORK // forms.nnz) + 1):
        before, bits = bits, np.clip(bits - bit_steps * (costs - columns @ whole), 0, _SCALE)
        values = forms @ np.rint(2 * bits - before).astype(np.int64)
        rising = np.maximum(multipliers + row_steps * (_SCALE * rows.low - values), 0)
        falling = np.minimum(multipliers + row_steps * (_SCALE * rows.high - values), 0)
        multipliers = np.clip(rising + falling, -limits, limits)
        whole = np.rint(multipliers).astype(np.int64)
        if done % _CHECK_EVERY == 0:
            yield whole
