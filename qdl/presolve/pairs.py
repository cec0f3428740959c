"""A cost on the AND or the OR of two literals is a cost on that pair, if both can be true."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import marks
from qdl.model.circuit import Circuit
from qdl.model.costs import Costs
from qdl.model.edits import move_costs
from qdl.model.literals import TRUE, by_literal, negate, node_of


def pairs(circuit: Circuit) -> Circuit | None:
    costs = circuit.costs
    binary = (circuit.disjunctive | circuit.conjunctive) & (circuit.widths == 2)
    # A gate that others read stays, and is then the better place for a cost, unless on choices.
    read = by_literal(marks(circuit.size, node_of(circuit.gates.rows.literals)))
    deep = circuit.gates.rows.count(~circuit.free[node_of(circuit.gates.rows.literals)]) > 0
    binary &= ~(read & by_literal(marks(circuit.size, circuit.gates.outputs[deep])))
    if integers := circuit.integers:  # `differences` does better with an interval
        binary &= (integers.intervals[0] < 0) | ~circuit.conjunctive
        binary[binary] = ~integers.are_extremes(np.flatnonzero(binary))
    found = np.flatnonzero(binary[costs.first] & (costs.second == TRUE))
    if len(found) == 0:
        return None
    # `a or b` is `1 - (not a and not b)`.
    old = costs.take(found)
    denied = circuit.disjunctive[old.first]
    first, second = circuit.definitions(negate(old.first, denied)).literals.reshape(-1, 2).T
    weights = np.where(denied, -old.weights, old.weights)
    both = replace(old, first=first, second=second, weights=weights)
    constant = replace(old, first=old.second).take(denied)
    possible = ~circuit.exclusions.exclude(first, second)
    owners = np.append(np.flatnonzero(possible), np.flatnonzero(denied))
    return move_costs(circuit, found, Costs.join([both.take(possible), constant]), owners)
