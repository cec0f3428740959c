"""Thresholds that the required bounds on their sum settle are constants."""

from __future__ import annotations

import numpy as np

from qdl.model.circuit import Circuit
from qdl.presolve.merging import merge_places


def thresholds(circuit: Circuit) -> Circuit | None:
    integers = circuit.integers
    places, values = integers.gated, integers.thresholds
    first, last = (
        integers.starts[:-1][integers.owners[places]],
        integers.starts[1:][integers.owners[places]] - 1,
    )
    beyond, reached = values[places] >= values[last], values[places] <= values[first]
    return merge_places(circuit, places, np.select([beyond, reached], [last, first], places))
