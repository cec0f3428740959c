"""One level of the objective at a time, with rows that hold the more important ones."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.model.constraints import ConstraintModel, Definitions
from qdl.model.costs import Costs
from qdl.model.literals import TRUE
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Level:
    """A model whose costs are those of one level, and the sums of the levels above it."""

    model: ConstraintModel
    starts: Ints
    literals: Ints
    weights: Ints


def level_of(model: ConstraintModel, level: int, held: int) -> Level:
    """A term on two bits cannot stand in a row, so above the level it becomes a gate."""
    costs, old = model.costs, model.definitions
    above = np.flatnonzero(costs.levels < held)
    above = above[np.argsort(costs.levels[above], kind="stable")]
    literals, paired = costs.first[above], costs.second[above] != TRUE
    gates = Sums.conjunctions(literals[paired], costs.second[above][paired])
    literals[paired] = 2 * (model.size + np.arange(len(gates)))
    none = np.full(len(gates), -1)
    definitions = Definitions(
        Sums.join([old.gates, gates]), np.append(old.loops, none), np.append(old.origins, none)
    )
    mine: Bools = costs.levels == level
    columns = costs.first, costs.second, costs.weights, 0 * costs.levels, costs.origins
    first, second, weights, levels, origins = (column[mine] for column in columns)
    own = Costs(first, second, weights, levels, origins, costs.constants[level : level + 1])
    starts = offsets(np.bincount(costs.levels[above], minlength=held))
    return Level(
        replace(model, definitions=definitions, costs=own), starts, literals, costs.weights[above]
    )
