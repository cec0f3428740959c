"""Demands: the rows that the Ising model enforces, or charges for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.constrain.sums import NONE, Sums

HARD = -1
"""The level of a row that must hold."""


@dataclass(frozen=True, eq=False)
class Demands:
    """Rows that must hold, and clauses whose violation has a cost at some level."""

    rows: Sums
    spare: Ints
    """A weight of false literals that the row may be held to as well, at no loss of answers.

    It bounds the sum from above, which saves slack.
    """
    costs: Ints
    levels: Ints

    @classmethod
    def hard(cls, rows: Sums, spare: Ints | int = 0) -> Demands:
        zeros = np.zeros(len(rows), np.int64)
        return cls(rows, zeros + spare, zeros, zeros + HARD)

    @classmethod
    def soft(cls, clauses: Sums, costs: Ints, levels: Ints) -> Demands:
        return cls(clauses, np.zeros(len(clauses), np.int64), costs, levels)

    @classmethod
    def join(cls, parts: Sequence[Demands]) -> Demands:
        return cls(
            Sums.join([part.rows for part in parts]),
            np.concatenate([NONE, *(part.spare for part in parts)]),
            np.concatenate([NONE, *(part.costs for part in parts)]),
            np.concatenate([NONE, *(part.levels for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, kept: Bools) -> Demands:
        if kept.all():
            return self
        return Demands(self.rows.where(kept), self.spare[kept], self.costs[kept], self.levels[kept])
