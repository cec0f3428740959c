"""Thresholds that the required bounds on their sum settle are constants."""

from __future__ import annotations

from qdl.model.circuit import Circuit
from qdl.model.literals import FALSE, TRUE


def thresholds(circuit: Circuit) -> Circuit | None:
    if not (integers := circuit.integers):
        return None
    rungs, heights, gates = integers.literals, integers.thresholds, integers.literals > FALSE
    reached = gates & (heights <= heights[integers.starts[integers.owners]])
    beyond = gates & (heights >= heights[integers.starts[integers.owners + 1] - 1])
    if not (reached | beyond).any():
        return None
    image = circuit.identity()
    image[rungs[reached] >> 1] = TRUE ^ (rungs[reached] & 1)
    image[rungs[beyond] >> 1] = FALSE ^ (rungs[beyond] & 1)
    return circuit.substituted(image)
