"""Cost terms in normal form, and ways to edit them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Ints, run_starts
from qdl.model.literals import FALSE, TRUE


@dataclass(frozen=True, eq=False)
class Costs:
    """Term `i` adds `weights[i]`, of either sign, when `first[i]` and `second[i]` are both true.

    Both are literals; `second` is the true one, 0, for a term on one bit. Level 0 matters most.
    """

    first: Ints
    second: Ints
    weights: Ints
    levels: Ints
    origins: Ints
    constants: Ints
    """What every solution pays, for each level of the ground program's objective."""

    def __len__(self) -> int:
        return len(self.weights)


def terms(costs: Costs, which: Ints | Bools) -> Costs:
    columns = costs.first, costs.second, costs.weights, costs.levels, costs.origins
    first, second, weights, levels, origins = (column[which] for column in columns)
    return Costs(first, second, weights, levels, origins, costs.constants)


def exchanged(costs: Costs, dropped: Ints, *added: Costs) -> Costs:
    """Without some terms, and with the terms of others. The constants are those of `costs`."""
    kept = np.ones(len(costs), bool)
    kept[dropped] = False
    parts = terms(costs, kept), *added
    columns = ((c.first, c.second, c.weights, c.levels, c.origins) for c in parts)
    first, second, weights, levels, origins = map(np.concatenate, zip(*columns, strict=True))
    return netted(Costs(first, second, weights, levels, origins, costs.constants))


def netted(costs: Costs) -> Costs:
    """At each level, one term for each pair of literals, and one for each node on its own."""
    first, second = np.maximum(costs.first, costs.second), np.minimum(costs.first, costs.second)
    possible = (first != second ^ 1) & (second != FALSE) & (costs.weights != 0)
    second = np.where(first == second, TRUE, second)
    costs = terms(replace(costs, first=first, second=second), possible)

    # A node that is charged under both signs keeps the positive one.
    alone, constants = costs.second == TRUE, costs.constants.copy()
    positive = np.zeros(int(first.max(initial=0)) + 2, bool)
    positive[costs.first[alone & (costs.first & 1 == 0)] + 1] = True
    turned, certain = alone & positive[costs.first], costs.first == TRUE
    np.add.at(constants, costs.levels[turned | certain], costs.weights[turned | certain])
    weights = np.where(turned, -costs.weights, costs.weights * ~certain)
    costs = replace(costs, first=costs.first ^ turned, weights=weights, constants=constants)

    keys = costs.first * len(positive) + costs.second
    order = np.argsort(keys)
    if len(constants) > 1:
        order = order[np.argsort(costs.levels[order], kind="stable")]
    opening = np.flatnonzero(run_starts(keys[order]) | run_starts(costs.levels[order]))
    if len(opening) == 0:
        return costs
    weights = np.add.reduceat(weights[order], opening)
    earliest = np.minimum.reduceat(order, opening)
    return replace(terms(costs, earliest[weights != 0]), weights=weights[weights != 0])
