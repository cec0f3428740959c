"""What a proof records of penalty weights below the span. One flip's argument needs no record.

Rows are numbered among the energy's constraints, without its costs.
"""

from __future__ import annotations

from dataclasses import dataclass

from qdl.arrays import NONE, Ints


@dataclass(frozen=True, eq=False)
class Gap:
    """A state that keeps every row, and multipliers that bound the cost from below."""

    known: Ints
    """The spins that are true in it."""
    scale: int
    multipliers: Ints
    """For each row, `scale` times that of its lower side, or if negative of its upper side."""


@dataclass(frozen=True, eq=False)
class Assignments:
    """Rows with exactly one true spin and columns with one at most, which local minima keep."""

    rows: Ints
    columns: Ints
    weights: Ints
    """For the rows and then the columns: weights, below the model's, under which they do."""
    fillers: Ints
    """The spins, one of which can fill any empty row."""


NO_GAP = Gap(NONE, 0, NONE)
NO_ASSIGNMENTS = Assignments(NONE, NONE, NONE, NONE)
