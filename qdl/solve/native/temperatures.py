"""Temperatures, from the changes of cost that moves can make and that reads have made."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Floats
from qdl.solve.native.layout.problem import Problem

_REMAINING = 0.03
"""A read is in the middle of its useful range when this share of its descent lies ahead."""
_ABOVE, _BELOW = 3.0, 2.5


def cost_range(problem: Problem) -> tuple[float, float]:
    """A small change of cost and a large one; both 0 if nothing costs."""
    columns = problem.columns
    cells = columns["cells"][: problem.cost_cells]
    terms = np.abs(np.concatenate([columns["nodes"]["price"], columns["pairs"]["weight"], cells]))
    terms = terms[terms > 0]
    if len(terms) == 0:
        return 0.0, 0.0
    steps = np.diff(np.unique(np.append(terms, 0)))
    partners = (len(columns["pairs"]) + len(columns["tables"])) / len(columns["nodes"])
    return float(np.quantile(steps, 0.25)), float(terms.max() * max(partners, 1) ** 0.5)


def critical_range(coolings: list[Floats]) -> tuple[float, float]:
    """Where reads over a wide range of temperatures settled what their answers would be."""
    middles = []
    for cooling in coolings:
        temperatures, costs = cooling[np.isfinite(cooling[:, 1])].T
        if len(costs):
            near = costs - costs[-1] <= _REMAINING * (costs[0] - costs[-1])
            middles.append(temperatures[near.argmax()])
    middle = float(np.median(middles)) if middles else 1.0
    return middle * _ABOVE, middle / _BELOW
