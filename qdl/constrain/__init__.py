"""From a ground answer set program to its constraint model, and presolve."""

from __future__ import annotations

from qdl.constrain.clark import complete
from qdl.constrain.evaluate import Evaluator
from qdl.constrain.finish import finish
from qdl.constrain.model import ConstraintModel
from qdl.constrain.rewrites import presolve
from qdl.ground.asp import StableProgram

__all__ = ["ConstraintModel", "Evaluator", "constrain"]


def constrain(ground: StableProgram) -> ConstraintModel:
    """The model whose solutions are the stable models of `ground`, one to one at the same cost."""
    return finish(presolve(complete(ground)))
