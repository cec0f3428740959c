"""A gate that is a constant, or a copy of one literal, is replaced by it."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.model.circuit import Circuit
from qdl.model.edits import substitute
from qdl.model.literals import FALSE, TRUE, identity, is_negative, mapped, node_of


def aliases(circuit: Circuit) -> Circuit | None:
    rows, outputs = circuit.gates.rows, circuit.gates.outputs
    always, never = rows.bounds <= 0, rows.bounds > rows.totals
    copies = (rows.sizes == 1) & ~always & ~never
    if not (always | never | copies).any():
        return None
    image = identity(circuit.size)
    image[outputs[always]], image[outputs[never]] = TRUE, FALSE
    image[outputs[copies]] = rows.literals[rows.starts[:-1][copies]]
    circular = _follow(image, outputs[copies])
    image[circular] = np.where(is_negative(image[circular]), TRUE, FALSE)
    return substitute(circuit, image, unfounded=len(circular) > 0)


def _follow(image: Ints, copies: Ints) -> Ints:
    """Take each copy to the end of its chain. Returns those on a cycle, which nothing derives."""
    final = image == identity(len(image))
    final[copies] = False
    for _ in range(len(copies).bit_length() + 1):
        copies = copies[~final[node_of(image[copies])]]
        image[copies] = mapped(image, image[copies])
    return np.asarray(copies[~final[node_of(image[copies])]])
