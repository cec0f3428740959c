"""A cost on an OR whose disjuncts exclude each other is a cost on each of them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import distinct, marks
from qdl.model.circuit import Circuit
from qdl.model.costs import exchanged, terms
from qdl.model.literals import TRUE
from qdl.presolve.disjoint import disjoint

_PRODUCT = 16
"""Into how many terms a cost on a pair may be multiplied out."""


def exclusive_costs(circuit: Circuit) -> Circuit | None:
    costs, ors = circuit.costs, circuit.disjunctive | circuit.conjunctive
    widths = np.where(ors, circuit.widths, 1)
    small = (costs.second == TRUE) | (widths[costs.first] * widths[costs.second] <= _PRODUCT)
    mentioned = np.append(costs.first[small], costs.second[small])
    mentioned = mentioned[ors[mentioned]]
    literals = distinct(mentioned ^ ~circuit.disjunctive[mentioned])
    if len(literals) == 0:
        return None
    literals = literals[disjoint(circuit, literals)]
    if len(literals) and (integers := circuit.integers):
        literals = literals[~integers.are_extremes(literals)]
    summed = marks(circuit.size, literals >> 1)
    first = summed[costs.first >> 1]
    split = np.flatnonzero(small & (first | summed[costs.second >> 1]))
    if len(split) == 0:
        return None

    # `not (a or b)` is `1 - a - b`.
    old = terms(costs, split)
    gates = np.where(first[split], old.first, old.second)
    denied, others = ~circuit.disjunctive[gates], old.first ^ old.second ^ gates
    old = replace(old, first=np.full(len(old), TRUE), second=others)
    parts = circuit.definitions(np.where(denied, gates ^ 1, gates))
    each = terms(replace(old, weights=np.where(denied, -old.weights, old.weights)), parts.owners)
    added = terms(old, denied), replace(each, first=parts.literals)
    return replace(circuit, costs=exchanged(costs, split, *added))
