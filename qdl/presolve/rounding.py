"""Large weights are scaled down and rounded, where the row still allows the very same settings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, reduce_rows, segment_sums
from qdl.model.circuit import Circuit
from qdl.model.sums import Sums
from qdl.presolve.reweighing import reweigh

_LARGE = 1_000
_SHORT = 12
"""The longest row whose settings are all tried."""
_EFFORT = 200_000
"""How many settings may be tried in all."""
_SCALES = np.unique(np.geomspace(1, _LARGE - 1, 150).round())


def rounding(circuit: Circuit) -> Circuit | None:
    return reweigh(circuit, lambda rows: _fitted(_rounded(rows)), heavier_than=_LARGE)


def _rounded(rows: Sums) -> Sums:
    """In units of a power of ten, where all the remainders together cannot tip the row."""
    weights, bounds = rows.weights.copy(), rows.bounds.copy()
    for power in range(1, len(str(rows.weights.max()))):
        unit = 10**power
        rounded = (rows.weights + unit // 2) // unit
        errors = rows.weights - unit * rounded
        needed = -((segment_sums(np.maximum(errors, 0), rows.starts) - rows.bounds) // unit)
        same = unit * needed + segment_sums(np.minimum(errors, 0), rows.starts) >= rows.bounds
        weights[same[rows.owners]], bounds[same] = rounded[same[rows.owners]], needed[same]
    return replace(rows, weights=weights, bounds=bounds)


def _fitted(rows: Sums) -> Sums:
    weights, bounds = rows.weights.copy(), rows.bounds.copy()
    large = reduce_rows(np.maximum, weights, rows.starts) > _LARGE
    short = np.flatnonzero(large & (rows.sizes <= _SHORT))
    for row in short[np.cumsum(200 + 2 ** rows.sizes[short]) <= _EFFORT].tolist():
        entries = slice(*rows.starts[row : row + 2])
        weights[entries], bounds[row] = _smallest(weights[entries], int(bounds[row]))
    return replace(rows, weights=weights, bounds=bounds)


def _smallest(weights: Ints, bound: int) -> tuple[Ints, int]:
    """The weights at the least scale that separates the same settings, and their bound."""
    settings = np.arange(2 ** len(weights))[:, None] >> np.arange(len(weights)) & 1
    holds = settings @ weights >= bound
    scaled = np.round(np.outer(weights / weights.max(), _SCALES))
    sums = settings.astype(float) @ scaled
    least = sums[holds].min(axis=0, initial=np.inf)
    separating = np.flatnonzero(np.isfinite(least) & (least > sums[~holds].max(axis=0, initial=0)))
    if len(separating) == 0:
        return weights, bound
    return scaled[:, separating[0]].astype(np.int64), int(least[separating[0]])
