"""Choices on a cycle of implications are one choice, or the gate that lies on that cycle."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, marks
from qdl.model.circuit import Circuit
from qdl.model.graphs import components


def equivalences(circuit: Circuit) -> Circuit | None:
    one, other = circuit.exclusions.conflicts
    size = 2 * circuit.size
    conflicted = marks(size, np.append(one, other))
    mixed = conflicted[one ^ 1] & conflicted[other ^ 1]
    if not mixed.any():
        return None
    one, other = one[mixed], other[mixed]
    labels, cyclic = components(size, np.append(one, other), np.append(other, one) ^ 1)
    literals = np.flatnonzero(cyclic)
    literals = literals[labels[literals] != labels[literals ^ 1]]
    free = circuit.free[literals >> 1]
    choices, gates = literals[free], literals[~free]

    image, least = circuit.identity(), np.full(size, size)
    np.minimum.at(least, labels[choices], choices)
    choices = choices[choices & 1 == 0]
    image[choices >> 1] = least[labels[choices]]
    if (image == circuit.identity()).all():
        least = np.full(size, size)
        np.minimum.at(least, labels[gates], gates)
        choices = choices[least[labels[choices]] < size]
        choices = _definable(circuit, choices, least[labels[choices]])
        if len(choices) == 0:
            return None
        image[choices >> 1] = least[labels[choices]]
    return circuit.substituted(image)


def _definable(circuit: Circuit, choices: Ints, gates: Ints) -> Ints:
    """The choices that are in no group, and whose gates do not depend on them."""
    rows, groups = circuit.gates.rows, circuit.exclusions.groups
    sources = np.append(rows.literals, gates) >> 1
    targets = np.append(circuit.gates.outputs[rows.owners], choices >> 1)
    _, cyclic = components(circuit.size, sources, targets)
    grouped = groups.count(choices) + groups.count(choices ^ 1) > 0
    return np.asarray(choices[~cyclic[choices >> 1] & ~grouped])
