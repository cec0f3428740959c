"""What the choices define."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.model import ConstraintModel
from qdl.search.strategies.windows.jit import compiled


def defined(model: ConstraintModel, choices: Bools) -> Bools:
    """Every node. `Evaluator.nodes` does the same, but takes a Python step for each layer."""
    gates = model.definitions.gates
    nodes = np.concatenate([[True], choices, np.zeros(len(gates), bool)])
    columns = gates.starts, gates.literals, gates.weights, gates.bounds, model.definitions.loops
    derive(*columns, nodes, np.ones(len(gates), bool))
    return nodes


@compiled
def derive(
    starts: Ints,
    literals: Ints,
    weights: Ints,
    bounds: Ints,
    loops: Ints,
    nodes: Bools,
    allowed: Bools,
) -> None:
    """Set the last nodes, which start false, to the least fixpoint of the `allowed` gates."""
    first, begin = len(nodes) - len(bounds), 0
    while begin < len(bounds):
        end = begin + 1
        while end < len(bounds) and loops[end] == loops[begin] >= 0:
            end += 1
        growing = True
        while growing:
            growing = False
            for gate in range(begin, end):
                if allowed[gate] and not nodes[first + gate]:
                    total = 0
                    for entry in range(starts[gate], starts[gate + 1]):
                        if nodes[literals[entry] >> 1] != literals[entry] & 1:
                            total += weights[entry]
                    if total >= bounds[gate]:
                        nodes[first + gate], growing = True, True
        begin = end
