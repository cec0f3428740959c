"""From a ground answer set program to its constraint model, and presolve."""

from __future__ import annotations

from collections.abc import Collection

from qdl.constrain.clark import complete
from qdl.constrain.evaluate import Evaluator
from qdl.constrain.finish import finish
from qdl.constrain.model import ConstraintModel
from qdl.constrain.rewrites import REWRITES, presolve
from qdl.ground.asp import StableProgram

__all__ = ["REWRITES", "ConstraintModel", "Evaluator", "constrain"]


def constrain(ground: StableProgram, without: Collection[str] = ()) -> ConstraintModel:
    """The model whose solutions are the stable models of `ground`, one to one at the same cost.

    `without` names the rewrites to leave out, or says `all`.
    """
    return finish(presolve(complete(ground), without), ground.size)
