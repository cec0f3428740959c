"""A gate that is a constant, or a copy of one literal, is replaced by it."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.model.circuit import Circuit
from qdl.model.literals import FALSE, TRUE


def aliases(circuit: Circuit) -> Circuit | None:
    rows, outputs = circuit.gates.rows, circuit.gates.outputs
    always, never = rows.bounds <= 0, rows.bounds > rows.totals
    copies = (rows.sizes == 1) & ~always & ~never
    if not (always | never | copies).any():
        return None
    image = circuit.identity()
    image[outputs[always]], image[outputs[never]] = TRUE, FALSE
    image[outputs[copies]] = rows.literals[rows.starts[:-1][copies]]
    return circuit.substituted(_follow(image, outputs[copies]))


def _follow(image: Ints, copies: Ints) -> Ints:
    """Each node's literal at the end of its chain of copies. Nothing derives a cycle of them."""
    final = image == 2 * np.arange(len(image))
    final[copies] = False
    for _ in range(len(copies).bit_length() + 1):
        copies = copies[~final[image[copies] >> 1]]
        image[copies] = image[image[copies] >> 1] ^ (image[copies] & 1)
    copies = copies[~final[image[copies] >> 1]]
    image[copies] = FALSE ^ (image[copies] & 1)
    return image
