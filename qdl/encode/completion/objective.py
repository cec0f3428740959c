"""The objective as soft clauses, and the scale that folds its priorities into one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from operator import mul

import numpy as np

from qdl.arrays import Ints, number_rows
from qdl.encode.completion.demands import COST, Demands, sources_of
from qdl.encode.completion.exclusion import Exclusions
from qdl.model.costs import Costs
from qdl.model.literals import FALSE, TRUE
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Charges:
    """A solution's scaled cost is `floor` plus that of the violated clauses.

    The scales grow exponentially with the priorities, so they are Python's integers.
    """

    clauses: Demands
    scales: tuple[int, ...]
    """What a unit of cost weighs at each level: more than all the later levels can add."""
    floor: int
    span: int
    """No solution costs more than `floor + span`."""


def charge(costs: Costs, exclusions: Exclusions) -> Charges:
    lower, upper = np.minimum(costs.first, costs.second), np.maximum(costs.first, costs.second)
    live = (costs.weights != 0) & (lower != FALSE) & (lower != upper ^ 1)
    paired = live & (lower != TRUE) & (lower != upper)
    sources = sources_of(COST, np.arange(len(costs)))

    # A gain of w on `a and b` is a gain of w on `a`, and a cost of w on `a and not b`.
    gains = paired & (costs.weights < 0)
    clauses = Sums.clauses(lower[paired] ^ 1, (upper ^ 1 ^ gains)[paired])
    weights = np.abs(costs.weights[paired])
    pairs = _merged(Demands.soft(clauses, sources[paired], weights, costs.levels[paired]))
    single = (live & ~paired) | gains
    literals = np.where(gains, lower, upper)[single]
    units, constants = _netted(
        literals, sources[single], costs.weights[single], costs.levels[single], costs.constants
    )

    demands = Demands.join([units, pairs])
    scales: list[int] = []
    span = 0
    for most in reversed(_most(demands, exclusions, len(constants)).tolist()):
        scales.insert(0, span + 1)
        span += scales[0] * most
    return Charges(demands, tuple(scales), sum(map(mul, scales, constants.tolist())), span)


def _merged(pairs: Demands) -> Demands:
    """One cost for each level and clause: `_most` takes two of them to exclude each other."""
    keys, which = number_rows(np.column_stack([pairs.levels, pairs.rows.literals.reshape(-1, 2)]))
    if len(keys) == len(pairs):
        return pairs
    costs = np.zeros(len(keys), np.int64)
    np.add.at(costs, which, pairs.costs)
    return replace(pairs.take(np.unique(which, return_index=True)[1]), costs=costs)


def _netted(
    literals: Ints, sources: Ints, weights: Ints, levels: Ints, constants: Ints
) -> tuple[Demands, Ints]:
    """One positive cost for each level and node, and what each level then always pays."""
    keys, which = number_rows(np.column_stack([levels, literals >> 1]))
    levels, nodes = keys.T
    paid = np.zeros((len(keys), 2), np.int64)
    np.add.at(paid, (which, literals & 1), weights)
    always = np.where(nodes == 0, paid[:, 0], paid.min(axis=1))
    constants = constants.copy()
    np.add.at(constants, levels, always)
    source = np.zeros(len(keys), np.int64)
    source[which[::-1]] = sources[::-1]
    extra = paid[:, 0] - paid[:, 1]
    units = Demands.soft(Sums.clauses(2 * nodes + (extra > 0)), source, np.abs(extra), levels)
    return units.where((nodes > 0) & (extra != 0)), constants


def _most(demands: Demands, exclusions: Exclusions, levels: int) -> Ints:
    """A bound on what a solution pays at each level.

    Of the terms on one group, or on one pair of groups, it pays for one at the most.
    """
    rows = demands.rows
    paying = rows.literals[np.stack([rows.starts[:-1], rows.starts[1:] - 1])] ^ 1
    groups = exclusions.first_group(paying)
    alone = (groups < 0).all(axis=0)
    most = np.zeros(levels, np.int64)
    np.add.at(most, demands.levels[alone], demands.costs[alone])

    # A literal outside the groups is a group of its own.
    classes = np.where(groups >= 0, 2 * exclusions.nodes + groups, paying)[:, ~alone]
    table = np.column_stack([demands.levels[~alone], classes.min(axis=0), classes.max(axis=0)])
    keys, which = number_rows(table)
    dearest = np.zeros(len(keys), np.int64)
    np.maximum.at(dearest, which, demands.costs[~alone])
    np.add.at(most, keys[:, 0], dearest)
    return most
