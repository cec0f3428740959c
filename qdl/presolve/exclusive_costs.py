"""A cost on an OR whose disjuncts exclude each other is a cost on each of them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, distinct, marks
from qdl.model.circuit import Circuit
from qdl.model.costs import Costs
from qdl.model.edits import move_costs
from qdl.model.literals import TRUE, negate, node_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums
from qdl.presolve.disjoint import disjoint, sum_bounds

_PRODUCT = 16
"""Into how many terms a cost on a pair may be multiplied out."""


def exclusive_costs(circuit: Circuit) -> Circuit | None:
    costs, ors = circuit.costs, circuit.disjunctive | circuit.conjunctive
    widths = np.where(ors, circuit.widths, 1)
    small = (costs.second == TRUE) | (widths[costs.first] * widths[costs.second] <= _PRODUCT)
    mentioned = np.append(costs.first[small], costs.second[small])
    mentioned = mentioned[ors[mentioned]]
    literals = distinct(negate(mentioned, ~circuit.disjunctive[mentioned]))
    if len(literals) == 0:
        return None
    literals = literals[disjoint(circuit, literals)]
    if len(literals):
        literals = literals[~circuit.integers.are_extremes(literals)]
    summed = marks(circuit.size, node_of(literals))
    first = summed[node_of(costs.first)]
    split = np.flatnonzero(small & (first | summed[node_of(costs.second)]))
    if len(split) == 0:
        return None

    # `not (a or b)` is `1 - a - b`.
    old = costs.take(split)
    gates = np.where(first[split], old.first, old.second)
    denied, others = ~circuit.disjunctive[gates], np.where(first[split], old.second, old.first)
    old = replace(old, first=np.full(len(old), TRUE), second=others)
    parts = circuit.definitions(np.where(denied, negate(gates), gates))
    each = replace(old, weights=np.where(denied, -old.weights, old.weights)).take(parts.owners)
    added = Costs.join([old.take(denied), replace(each, first=parts.literals)])

    def justify(log: Log, rows: Sums) -> Ints:
        alone = np.flatnonzero(others == TRUE)
        lowered = negate(gates[alone], old.weights[alone] > 0)
        facts = sum_bounds(log, circuit, np.append(lowered, negate(lowered)))
        return log.claim(rows, Premises.of(np.append(alone, alone + len(old)), facts))

    owners = np.append(np.flatnonzero(denied), parts.owners)
    return move_costs(circuit, split, added, owners, justify=justify)
