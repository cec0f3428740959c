"""Choices on a cycle of implications are one choice, or the gate that lies on that cycle."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, marks
from qdl.model.circuit import Circuit
from qdl.model.edits import substitute
from qdl.model.graphs import components
from qdl.model.literals import identity, is_negative, negate, node_of


def equivalences(circuit: Circuit) -> Circuit | None:
    one, other = circuit.exclusions.conflicts
    size = 2 * circuit.size
    conflicted = marks(size, np.append(one, other))
    mixed = conflicted[negate(one)] & conflicted[negate(other)]
    if not mixed.any():
        return None
    one, other = one[mixed], other[mixed]
    labels, cyclic = components(size, np.append(one, other), negate(np.append(other, one)))
    literals = np.flatnonzero(cyclic)
    literals = literals[labels[literals] != labels[negate(literals)]]
    free = circuit.free[node_of(literals)]
    choices, gates = literals[free], literals[~free]

    image, least = identity(circuit.size), np.full(size, size)
    np.minimum.at(least, labels[choices], choices)
    choices = choices[~is_negative(choices)]
    image[node_of(choices)] = least[labels[choices]]
    if (image == identity(circuit.size)).all():
        least = np.full(size, size)
        np.minimum.at(least, labels[gates], gates)
        choices = choices[least[labels[choices]] < size]
        choices = _definable(circuit, choices, least[labels[choices]])
        if len(choices) == 0:
            return None
        image[node_of(choices)] = least[labels[choices]]
    return substitute(circuit, image)


def _definable(circuit: Circuit, choices: Ints, gates: Ints) -> Ints:
    """The choices that are in no group, and whose gates do not depend on them."""
    rows, groups = circuit.gates.rows, circuit.exclusions.groups
    sources = node_of(np.append(rows.literals, gates))
    targets = np.append(circuit.gates.outputs[rows.owners], node_of(choices))
    _, cyclic = components(circuit.size, sources, targets)
    grouped = groups.count(choices) + groups.count(negate(choices)) > 0
    return np.asarray(choices[~cyclic[node_of(choices)] & ~grouped])
