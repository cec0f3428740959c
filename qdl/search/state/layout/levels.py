"""A state has one cost: one level of the objective, with rows that hold those above; or a blend."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Floats, Ints, offsets
from qdl.model.constraints import ConstraintModel, Definitions
from qdl.model.costs import Costs
from qdl.model.literals import TRUE, literal_of
from qdl.model.sums import Sums

_PRIORITY = 4.0
"""The least cost at a level is worth this many of the largest at the next."""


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
    literals[paired] = literal_of(model.size + np.arange(len(gates)))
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


def blended(model: ConstraintModel) -> tuple[ConstraintModel, Floats]:
    """The model with all priorities in one; and a usual cost at each, the highest first."""
    costs = model.costs
    weights, usual, below = costs.weights.astype(np.float64), [], 0.0
    for level in np.unique(costs.levels[weights != 0])[::-1]:
        own = (costs.levels == level) & (weights != 0)
        weights[own] *= min(_PRIORITY * below, 1e100) / np.abs(weights[own]).min() if below else 1
        below = np.abs(weights[own]).max()
        usual.append(np.abs(weights[own]).mean())
    if len(costs.constants) > 1:
        scale = 2.0**50 / max(np.abs(weights).sum(), 1)
        rounded = (np.sign(weights) * np.ceil(np.abs(weights) * scale)).astype(np.int64)
        costs = replace(costs, weights=rounded, levels=0 * costs.levels, constants=np.zeros(1, int))
        usual = [max(scale * cost, 1) for cost in usual]
    return replace(model, costs=costs), np.array(usual[::-1] or [1.0])
