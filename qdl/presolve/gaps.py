"""Two thresholds are one if their sum can take no value between them."""

from __future__ import annotations

import numpy as np

from qdl.model.circuit import Circuit
from qdl.model.literals import FALSE, TRUE


def gaps(circuit: Circuit) -> Circuit | None:
    if not (integers := circuit.integers):
        return None
    image = circuit.identity()
    for integer in np.flatnonzero((integers.counts > 2) & ~integers.sums.counts).tolist():
        if (values := integers.values(integer)) is None:
            continue
        gates = slice(integers.starts[integer] + 1, integers.starts[integer + 1] - 1)
        rungs, below = integers.literals[gates], np.searchsorted(values, integers.thresholds[gates])
        highest = rungs[np.searchsorted(below, below, side="right") - 1]
        same = np.select([below == 0, below == len(values)], [TRUE, FALSE], highest)
        image[rungs >> 1] = same ^ (rungs & 1)
    return None if (image == circuit.identity()).all() else circuit.substituted(image)
