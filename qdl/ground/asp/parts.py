"""What a ground program with choices consists of, apart from what it means."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.ground.asp.outputs import Outputs
from qdl.ground.asp.rules import Bodies, Objective, Rules


@dataclass(frozen=True, eq=False)
class ProgramParts:
    """Normal, choice and weight rules, constraints and an objective over `size` atoms."""

    size: int
    rules: Rules
    bodies: Bodies
    objective: Objective
    outputs: Outputs
    sum_decimals: int | None = field(default=0, kw_only=True)
    """The decimal places by which the weights of all sums are scaled, if they agree."""

    @cached_property
    def _names(self) -> Ints:
        return self.outputs.names(self.size)

    @cached_property
    def named(self) -> Bools:
        """Which atoms are the user's. The others are the grounder's auxiliaries."""
        return self._names >= 0

    def spell(self, atom: int) -> str:
        name = int(self._names[atom])
        return self.outputs.texts[name] if name >= 0 else f"__aux({atom})"

    def spell_all(self, named: Bools) -> list[str]:
        """The texts of some of the named atoms."""
        return self.outputs.texts.take(self._names[named])

    def starting(self, prefix: str) -> Bools:
        """Which atoms have a name that starts so."""
        return np.isin(self._names, self.outputs.texts.starting(prefix))
