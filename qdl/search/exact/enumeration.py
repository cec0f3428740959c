"""What an exact solver reports, and the one that tries every setting of a few choices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.model import ConstraintModel, Evaluator

_WORK = 2**23  # settings times entries: about a tenth of a second


@dataclass(frozen=True, eq=False)
class Found:
    """A solution and its cost; or, with neither and `optimal`, that there is none."""

    choices: Bools | None = None
    cost: tuple[int, ...] | None = None
    optimal: bool = False
    """Whether none is cheaper, apart from those that were reported as optimal before."""


Report = Callable[[Found], None]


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
