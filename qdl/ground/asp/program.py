"""The ground program of the lower route, whose answers are its stable models."""

from __future__ import annotations

from dataclasses import dataclass

from qdl.arrays import Bools
from qdl.ground.asp.rules import Bodies, Objective, Rules
from qdl.ground.program import Answer, GroundProgram, Verdict


@dataclass(frozen=True, eq=False)
class StableProgram(GroundProgram):
    """Normal, choice and weight rules, constraints and an objective over `size` atoms."""

    size: int
    rules: Rules
    bodies: Bodies
    objective: Objective

    @property
    def atom_count(self) -> int:
        return self.size

    @property
    def rule_count(self) -> int:
        return len(self.rules)

    @property
    def settled_count(self) -> int:
        raise NotImplementedError

    def spell(self, atom: int) -> str:
        raise NotImplementedError

    def check(self, true: Bools) -> Verdict:
        raise NotImplementedError

    def answer(self, true: Bools) -> Answer:
        raise NotImplementedError
