"""From a given plan, which may break rules, to the solutions nearest to it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, ones
from qdl.model import ConstraintModel, Evaluator
from qdl.model.costs import Costs
from qdl.model.literals import TRUE, literal_of


def choices_of(model: ConstraintModel, true: Bools) -> Bools:
    """From the truth of the ground atoms."""
    return np.asarray(Evaluator(model).choices(true[np.newaxis])[0])


def is_solution(model: ConstraintModel, choices: Bools) -> bool:
    evaluator = Evaluator(model)
    return bool(evaluator.feasible(evaluator.nodes(choices[np.newaxis]))[0])


def nearest_to(model: ConstraintModel, choices: Bools) -> ConstraintModel:
    """The same solutions, of which each costs the number of choices that differ from these."""
    each = ones(model.choices)
    changed = literal_of(np.arange(1, 1 + model.choices), choices)
    return replace(model, costs=Costs(changed, TRUE * each, each, 0 * each, -each, 0 * each[:1]))
