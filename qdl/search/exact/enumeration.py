"""Trying every setting of a few choices."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.model import ConstraintModel, Evaluator
from qdl.search.exact.found import Found, Report

_WORK = 2**23  # settings times entries: about a tenth of a second


def is_small(model: ConstraintModel) -> bool:
    entries = len(model.definitions.gates.literals) + len(model.rows.nodes) + len(model.costs)
    return not model.choices or (model.size + entries) << min(model.choices, 64) <= _WORK


def enumerate_best(report: Report, model: ConstraintModel, shown: Ints, wanted: int) -> None:
    """Report the `wanted` cheapest solutions that differ on the nodes `shown`."""
    evaluator = Evaluator(model)
    settings = np.arange(2**model.choices)[:, np.newaxis] >> np.arange(model.choices) & 1
    values = evaluator.nodes(settings.astype(bool))
    values = values[evaluator.feasible(values)]
    costs, seen = evaluator.costs(values), set()
    for row in np.lexsort([np.arange(len(values)), *costs.T[::-1]]):
        if (key := values[row, shown].tobytes()) not in seen:
            seen.add(key)
            choices = values[row, 1 : 1 + model.choices]
            report(Found(choices, tuple(costs[row].tolist()), optimal=True))
            if len(seen) == wanted:
                return
    report(Found(optimal=True))
