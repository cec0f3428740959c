"""The bridge to clingo's grounder, the ground program that it yields, and its checker."""

from qdl.ground.asp.grounding import ground_asp
from qdl.ground.asp.program import StableProgram

__all__ = ["StableProgram", "ground_asp"]
