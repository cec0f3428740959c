"""Optimal solutions by HiGHS, which works in floating point and is trusted only on small numbers.

Each point that it proposes is evaluated again in integers. Large rows reach it in digits. With
large costs, optimality is shown by the infeasibility of a row, in digits, that asks for less.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Bools, Floats, Ints
from qdl.model import ConstraintModel, Evaluator
from qdl.model.linear.digits import SAFE_COEFFICIENT, in_digits
from qdl.model.linear.highs import load
from qdl.model.linear.linearise import linearise
from qdl.model.linear.program import LinearProgram
from qdl.model.shown import excluding
from qdl.search.exact.enumeration import Found, Report


def best_solutions(report: Report, model: ConstraintModel, shown: Ints, wanted: int) -> None:
    """Report improvements, up to the `wanted` cheapest that differ on the nodes `shown`."""
    for _ in range(wanted):
        search = _Search(model, report)
        if not search.optimise():
            return
        best = search.best
        report(Found(best.choices, best.cost, optimal=True))
        if best.choices is None:
            return
        model = excluding(model, shown, search.evaluator.nodes(best.choices[np.newaxis])[:, shown])


class _Search:
    def __init__(self, model: ConstraintModel, report: Report) -> None:
        self.evaluator, self.report, self.choices = Evaluator(model), report, model.choices
        self.program = linearise(model).without_products()
        self.best = Found()

    def optimise(self) -> bool:
        """Whether `best` is proved optimal, or that there is none."""
        for level in range(max(len(self.program.constants), 1)):
            if not self._minimise(level):
                return False
            if not self.best.cost:
                break
            self.program = self.program.with_cost_at_most(level, self.best.cost[level])
        return True

    def _minimise(self, level: int) -> bool:
        priced = len(self.program.constants) > 0
        weights = self.program.costs[level] if priced else np.zeros(self.program.columns, np.int64)
        unit = max(int(np.gcd.reduce(weights)), 1)
        weights = weights // unit
        largest = int(np.abs(weights).max(initial=0))
        objective = weights / max(largest / SAFE_COEFFICIENT, 1)
        while True:
            before, program = self.best, self.program
            if before.cost:
                program = program.with_cost_at_most(level, before.cost[level] - unit)
            highs = self._run(program, objective)
            status = highs.modelStatusToString(highs.getModelStatus())
            if status == "Infeasible":
                return self.best is before
            if status != "Optimal":
                return False
            choices = self._consider(highs.getSolution().col_value)
            if self.best is before:  # within its tolerances, and yet no better solution
                self.program = _without(self.program, choices)
            elif not self.best.cost:
                return True
            elif largest <= SAFE_COEFFICIENT:
                paid = (self.best.cost[level] - int(program.constants[level])) // unit
                if paid - highs.getInfo().mip_dual_bound < 0.5:
                    return True

    def _run(self, program: LinearProgram, objective: Floats) -> Any:
        program = in_digits(program)
        highs = load(program, np.pad(objective, (0, program.columns - len(objective))))
        highs.cbMipImprovingSolution += lambda event: self._consider(event.data_out.mip_solution)
        highs.run()
        return highs

    def _consider(self, point: Any) -> Bools:
        choices = np.asarray(point[: self.choices]) > 0.5
        values = self.evaluator.nodes(choices[np.newaxis])
        cost = tuple(self.evaluator.costs(values)[0].tolist())
        better = self.best.cost is None or cost < self.best.cost
        if better and self.evaluator.feasible(values)[0]:
            self.best = Found(choices, cost)
            self.report(self.best)
        return choices


def _without(program: LinearProgram, choices: Bools) -> LinearProgram:
    row = np.pad(np.where(choices, -1, 1), (0, program.columns - len(choices)))
    return program.with_rows(csr_array(row[np.newaxis]), low=1 - int(choices.sum()))
