"""Demands: the rows that the Ising model enforces, or charges for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qdl.arrays import NONE, Bools, Ints
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import negate
from qdl.model.sums import Sums

HARD = -1
"""The level of a row that must hold."""

GROUP, ROW, DEFINITION, COST = PARTS = range(4)
"""The parts of a constraint model."""


def sources_of(part: int, indices: Ints) -> Ints:
    """One number for a part and an index into it; `divmod(source, len(PARTS))` undoes it."""
    return indices * len(PARTS) + part


@dataclass(frozen=True, eq=False)
class Demands:
    """Rows that must hold, and clauses whose violation has a cost at some level."""

    rows: Sums
    sources: Ints
    """What in the constraint model each row serves."""
    spare: Ints
    """A weight of false literals that the row is held to as well, at no loss of solutions.

    It bounds the sum from above, which saves slack.
    """
    costs: Ints
    levels: Ints

    @classmethod
    def hard(cls, rows: Sums, sources: Ints, spare: Ints | int = 0) -> Demands:
        zeros = np.zeros(len(rows), np.int64)
        return cls(rows, sources, zeros + spare, zeros, zeros + HARD)

    @classmethod
    def soft(cls, clauses: Sums, sources: Ints, costs: Ints, levels: Ints) -> Demands:
        return cls(clauses, sources, np.zeros(len(clauses), np.int64), costs, levels)

    @classmethod
    def join(cls, parts: Sequence[Demands]) -> Demands:
        filled = [part for part in parts if len(part)]
        if len(filled) == 1:
            return filled[0]
        return cls(
            Sums.join([part.rows for part in filled]),
            np.concatenate([NONE, *(part.sources for part in filled)]),
            np.concatenate([NONE, *(part.spare for part in filled)]),
            np.concatenate([NONE, *(part.costs for part in filled)]),
            np.concatenate([NONE, *(part.levels for part in filled)]),
        )

    def __len__(self) -> int:
        return len(self.rows)

    def breaking(self) -> Ints:
        """For clauses of one or two literals, those that break each together: (2, clauses)."""
        starts = self.rows.starts
        ends: Ints = self.rows.literals[np.stack([starts[:-1], starts[1:] - 1])]
        return negate(ends)

    def where(self, kept: Bools) -> Demands:
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def take(self, rows: Ints) -> Demands:
        columns = self.sources, self.spare, self.costs, self.levels
        return Demands(self.rows.take(rows), *(column[rows] for column in columns))


def requirements(model: ConstraintModel) -> Demands:
    """The groups and the rows, with a demand for each side of a row that binds."""
    groups, (sides, rows) = model.groups, model.rows.sides()
    sources = sources_of(GROUP, np.arange(len(groups)))
    grouped = Demands.hard(groups.members.at_most_one(), sources, groups.exact * 1)
    return Demands.join([grouped, Demands.hard(sides, sources_of(ROW, rows))])
