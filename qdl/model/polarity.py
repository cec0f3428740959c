"""Polarity: which literals of defined nodes are ever wanted true.

A literal that is not wanted need not imply its gate: nothing is gained by claiming it falsely.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.model.constraints import ConstraintModel
from qdl.model.graphs import reachable
from qdl.model.literals import TRUE, literal_of, negate
from qdl.model.sums import Sums


def polarity(model: ConstraintModel) -> Bools:
    """For each literal, whether its truth could help a row or lower a cost."""
    costs, defined = model.costs, np.arange(literal_of(1 + model.choices), 2 * model.size)
    dear = costs.weights > 0
    roots = [model.rows.sides()[0].literals, negate(costs.first, dear), negate(costs.second, dear)]
    gates = model.network.definitions(defined)
    return wanted(model.size, defined, gates, np.concatenate([[TRUE], *roots]))


def wanted(nodes: int, literals: Ints, definitions: Sums, roots: Ints) -> Bools:
    """Which literals are roots, or help to make one true. The defined `literals` ascend."""
    sizes = np.zeros(2 * nodes, np.int64)
    sizes[literals] = definitions.sizes
    return reachable(offsets(sizes), definitions.literals, roots)
