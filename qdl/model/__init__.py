"""The constraint model of a program with choices, and the edits by which presolve changes it."""

from qdl.model.constraints import ConstraintModel
from qdl.model.evaluate import Evaluator

__all__ = ["ConstraintModel", "Evaluator"]
