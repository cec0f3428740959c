"""The objective as soft clauses, and the scale that folds its priorities into one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from operator import mul

import numpy as np

from qdl.arrays import Ints, number_rows
from qdl.encode.completion.demands import COST, Demands, sources_of
from qdl.model.costs import Costs
from qdl.model.exclusions import Members
from qdl.model.literals import FALSE, TRUE, is_negative, literal_of, negate, node_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Charges:
    """A solution's scaled cost is `floor` plus that of the violated clauses.

    The scales grow exponentially with the priorities, so they are Python's integers.
    """

    clauses: Demands
    classes: Ints
    """A class for each clause. The groups let no solution break two clauses of a class."""
    scales: tuple[int, ...]
    """What a unit of cost weighs at each level: more than all the later levels can add."""
    floor: int
    span: int
    """No solution costs more than `floor + span`."""


def charge(costs: Costs, groups: Members) -> Charges:
    lower, upper = np.minimum(costs.first, costs.second), np.maximum(costs.first, costs.second)
    live = (costs.weights != 0) & (lower != FALSE) & (lower != negate(upper))
    paired = live & (lower != TRUE) & (lower != upper)
    sources = sources_of(COST, np.arange(len(costs)))

    # A gain of w on `a and b` is a gain of w on `a`, and a cost of w on `a and not b`.
    gains = paired & (costs.weights < 0)
    clauses = Sums.clauses(negate(lower[paired]), negate(upper, ~gains)[paired])
    weights = np.abs(costs.weights[paired])
    pairs = _merged(Demands.soft(clauses, sources[paired], weights, costs.levels[paired]))
    single = (live & ~paired) | gains
    literals = np.where(gains, lower, upper)[single]
    units, constants = _netted(
        literals, sources[single], costs.weights[single], costs.levels[single], costs.constants
    )

    demands = Demands.join([units, pairs])
    classes = _classes(demands, groups)
    scales: list[int] = []
    span = 0
    for most in reversed(_most(demands, classes, len(constants)).tolist()):
        scales.insert(0, span + 1)
        span += scales[0] * most
    return Charges(demands, classes, tuple(scales), sum(map(mul, scales, constants.tolist())), span)


def _merged(pairs: Demands) -> Demands:
    """One cost for each level and clause: `_classes` takes two of them to exclude each other."""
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
    keys, which = number_rows(np.column_stack([levels, node_of(literals)]))
    levels, nodes = keys.T
    paid = np.zeros((len(keys), 2), np.int64)
    np.add.at(paid, (which, is_negative(literals).astype(int)), weights)
    always = np.where(nodes == 0, paid[:, 0], paid.min(axis=1))
    constants = constants.copy()
    np.add.at(constants, levels, always)
    source = np.zeros(len(keys), np.int64)
    source[which[::-1]] = sources[::-1]
    extra = paid[:, 0] - paid[:, 1]
    units = Demands.soft(Sums.clauses(literal_of(nodes, extra > 0)), source, np.abs(extra), levels)
    return units.where((nodes > 0) & (extra != 0)), constants


def _classes(demands: Demands, groups: Members) -> Ints:
    """The terms on one group, or on one pair of groups, share a class."""
    paying = demands.breaking()
    # A literal outside the groups is a group of its own.
    group = groups.first(paying)
    sides = np.sort(np.where(group >= 0, 2 * group + 1, 2 * paying), axis=0)
    return number_rows(np.column_stack([demands.levels, *sides]))[1]


def _most(demands: Demands, classes: Ints, levels: int) -> Ints:
    """A bound on what a solution pays at each level."""
    dearest, level = np.zeros((2, int(classes.max(initial=-1)) + 1), np.int64)
    np.maximum.at(dearest, classes, demands.costs)
    level[classes] = demands.levels
    most = np.zeros(levels, np.int64)
    np.add.at(most, level, dearest)
    return most
