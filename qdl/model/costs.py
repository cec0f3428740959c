"""Cost terms, and their normal form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Ints, run_starts
from qdl.model.literals import FALSE, TRUE, is_negative, mapped, negate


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

    @classmethod
    def join(cls, parts: Sequence[Costs]) -> Costs:
        """The terms of all parts, with the constants of the first."""
        columns = ((c.first, c.second, c.weights, c.levels, c.origins) for c in parts)
        first, second, weights, levels, origins = map(np.concatenate, zip(*columns, strict=True))
        return cls(first, second, weights, levels, origins, parts[0].constants)

    def take(self, terms: Ints | Bools) -> Costs:
        columns = self.first, self.second, self.weights, self.levels, self.origins
        first, second, weights, levels, origins = (column[terms] for column in columns)
        return Costs(first, second, weights, levels, origins, self.constants)

    def mapped(self, image: Ints) -> Costs:
        """The same terms, with each node `n` replaced by the literal `image[n]`."""
        return replace(self, first=mapped(image, self.first), second=mapped(image, self.second))


def netted(costs: Costs) -> Costs:
    """At each level, one term for each pair of literals, and one for each node on its own."""
    first, second = np.maximum(costs.first, costs.second), np.minimum(costs.first, costs.second)
    possible = (first != negate(second)) & (second != FALSE) & (costs.weights != 0)
    second = np.where(first == second, TRUE, second)
    costs = replace(costs, first=first, second=second).take(possible)

    # A node that is charged under both signs keeps the positive one.
    alone, constants = costs.second == TRUE, costs.constants.copy()
    positive = np.zeros(int(first.max(initial=0)) + 2, bool)
    positive[costs.first[alone & (~is_negative(costs.first))] + 1] = True
    turned, certain = alone & positive[costs.first], costs.first == TRUE
    np.add.at(constants, costs.levels[turned | certain], costs.weights[turned | certain])
    weights = np.where(turned, -costs.weights, costs.weights * ~certain)
    costs = replace(costs, first=negate(costs.first, turned), weights=weights, constants=constants)

    keys = costs.first * len(positive) + costs.second
    order = np.argsort(keys)
    if len(constants) > 1:
        order = order[np.argsort(costs.levels[order], kind="stable")]
    opening = np.flatnonzero(run_starts(keys[order]) | run_starts(costs.levels[order]))
    if len(opening) == 0:
        return costs
    weights = np.add.reduceat(weights[order], opening)
    earliest = np.minimum.reduceat(order, opening)
    return replace(costs.take(earliest[weights != 0]), weights=weights[weights != 0])
