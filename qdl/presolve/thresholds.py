"""Thresholds that the required bounds on their sum settle are constants."""

from __future__ import annotations

from qdl.model.circuit import Circuit
from qdl.model.ladders import Ladders
from qdl.model.literals import FALSE, TRUE


def thresholds(circuit: Circuit) -> Circuit | None:
    if (ladders := Ladders.of(circuit)) is None:
        return None
    rungs, heights, gates = ladders.rungs, ladders.heights, ladders.rungs > FALSE
    reached = gates & (heights <= heights[ladders.starts[ladders.owners]])
    beyond = gates & (heights >= heights[ladders.starts[ladders.owners + 1] - 1])
    if not (reached | beyond).any():
        return None
    image = circuit.identity()
    image[rungs[reached] >> 1] = TRUE ^ (rungs[reached] & 1)
    image[rungs[beyond] >> 1] = FALSE ^ (rungs[beyond] & 1)
    return circuit.substituted(image)
