"""Two thresholds are one if their sum can take no value between them."""

from __future__ import annotations

import numpy as np

from qdl.model.circuit import Circuit
from qdl.model.ladders import Ladders
from qdl.model.literals import FALSE, TRUE


def gaps(circuit: Circuit) -> Circuit | None:
    if (ladders := Ladders.of(circuit)) is None:
        return None
    image = circuit.identity()
    for ladder in np.flatnonzero((ladders.counts > 2) & ~ladders.sums.counts).tolist():
        if (values := ladders.values(ladder)) is None:
            continue
        gates = slice(ladders.starts[ladder] + 1, ladders.starts[ladder + 1] - 1)
        rungs, below = ladders.rungs[gates], np.searchsorted(values, ladders.heights[gates])
        highest = rungs[np.searchsorted(below, below, side="right") - 1]
        same = np.select([below == 0, below == len(values)], [TRUE, FALSE], highest)
        image[rungs >> 1] = same ^ (rungs & 1)
    return None if (image == circuit.identity()).all() else circuit.substituted(image)
