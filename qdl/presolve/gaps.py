"""Two thresholds are one if their sum can take no value between them."""

from __future__ import annotations

import numpy as np

from qdl.model.circuit import Circuit
from qdl.presolve.merging import merge_places


def gaps(circuit: Circuit) -> Circuit | None:
    integers = circuit.integers
    same = np.arange(len(integers.literals))
    for integer in np.flatnonzero((integers.counts > 2) & ~integers.sums.counts).tolist():
        if (values := integers.values(integer)) is not None:
            first, last = integers.starts[integer], integers.starts[integer + 1] - 1
            below = np.searchsorted(values, integers.thresholds[first + 1 : last])
            highest = first + np.searchsorted(below, below, side="right")
            ends = below == 0, below == len(values)
            same[first + 1 : last] = np.select(ends, [first, last], highest)
    return merge_places(circuit, integers.gated, same[integers.gated])
