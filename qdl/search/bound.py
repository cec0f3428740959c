"""A bound on the optimal cost, from the linear relaxation.

HiGHS only suggests multipliers for the rows. Any multipliers give a bound, and it is added up from
them in integers, so no tolerance can make it wrong.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Floats
from qdl.executors.child import Child
from qdl.executors.clock import Clock
from qdl.model.constraints import ConstraintModel
from qdl.model.linear.highs import load
from qdl.model.linear.linearise import linearise
from qdl.model.linear.program import FREE, LinearProgram
from qdl.search.findings import Cost

_UNIT = 2**48  # multipliers are rounded to this fraction
_LARGEST_COST = 2.0**15  # that HiGHS is given
_SHARE = 0.85  # of the time goes to HiGHS, and the rest to making a bound of where it stopped


@dataclass(frozen=True)
class _Level:
    level: int
    alone: int
    """No solution costs less at this level."""
    given: int
    """Nor does any that meets the `given` bounds of all higher levels."""


class LowerBound:
    """Rises as a process of its own solves the relaxation, one priority after another."""

    def __init__(self, model: ConstraintModel, clock: Clock) -> None:
        costs, self._clock = model.costs, clock
        least = costs.constants.copy()
        np.add.at(least, costs.levels, np.minimum(costs.weights, 0))
        self._levels = [_Level(level, cost, cost) for level, cost in enumerate(least.tolist())]
        self._child = Child[_Level]("HiGHS", _relax, model, clock)
        self.close = weakref.finalize(self, self._child.close)

    def wait(self) -> None:
        """Until the bound is final, or the time for it is up."""
        self._take(self._clock)
        self.close()

    def beside(self, cost: Cost | None) -> Cost:
        """At each level, at most what an optimal answer costs, where some answer has this cost."""
        self._take(None)
        bound: Cost = ()
        met = True
        for entry in self._levels:
            bound += (entry.given if met else entry.alone,)
            met = met and cost is not None and cost[: len(bound)] == bound
        return bound

    def _take(self, clock: Clock | None) -> None:
        for entry in self._child.reports(clock) if self.close.alive else ():
            self._levels[entry.level] = entry


def _relax(report: Callable[[_Level], None], model: ConstraintModel, clock: Clock) -> None:
    free = held = linearise(model).without_products()
    for level in range(len(free.constants)):
        alone = given = _least(free, level, clock)
        if level:
            given = max(alone, _least(held, level, clock))
        report(_Level(level, alone, given))
        held = held.with_cost_at_most(level, given)


def _least(program: LinearProgram, level: int, clock: Clock) -> int:
    weights = program.costs[level]
    scale = max(float(np.abs(weights).max(initial=0)) / _LARGEST_COST, 1.0)
    highs = load(program, weights / scale, relaxed=True)
    highs.setOptionValue("time_limit", _SHARE * clock.left)
    highs.run()
    solution, none = highs.getSolution(), np.zeros(len(program.low))
    suggested = (
        np.nan_to_num(solution.row_dual, posinf=0, neginf=0) if solution.dual_valid else none
    )
    return max(dual_bound(program, level, none), dual_bound(program, level, scale * suggested))


def dual_bound(program: LinearProgram, level: int, multipliers: Floats) -> int:
    """What no integer point can undercut: `costs - multipliers @ rows` at its least, plus sides."""
    sides = np.where(multipliers > 0, program.low, program.high)
    used = np.flatnonzero((multipliers != 0) & (np.abs(sides) < FREE))
    exact = np.array([round(value * _UNIT) for value in multipliers[used].tolist()], object)
    rows, weights = program.matrix[used].tocoo(), program.costs[level]
    reduced = weights.astype(object) * _UNIT
    np.subtract.at(reduced, rows.col, exact[rows.row] * rows.data.astype(object))
    least = (exact * sides[used].astype(object)).sum()
    least += (np.minimum(reduced, 0) * program.upper.astype(object)).sum()
    step = max(int(np.gcd.reduce(weights)), 1)  # every cost is a multiple of this
    return int(program.constants[level]) - (-int(least) // (step * _UNIT)) * step
