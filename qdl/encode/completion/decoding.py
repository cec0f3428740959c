"""How the atoms of a ground program are read from the spins of its completion model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints, Spins
from qdl.model.constraints import ConstraintModel, Definitions, Groups, Rows
from qdl.model.costs import Costs
from qdl.model.evaluate import Evaluator
from qdl.model.literals import literal_of, node_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Decoding:
    """Every atom as a literal over nodes: node `n` has the literals `2n` and, negated, `2n + 1`.

    Node 0 is true, the next `spins` nodes are the first spins, and the others are the gates, in
    order. A gate reads earlier nodes, and the positive literals of its own loop.
    """

    spins: int
    gates: Sums
    loops: Ints
    """The label of each gate's loop, or -1. A loop takes its least fixpoint."""
    atoms: Ints
    """The literal of each atom."""
    spin_atoms: Ints
    """The atom that each of the first spins stands for."""

    @classmethod
    def direct(cls, spins: int, atoms: int) -> Decoding:
        """Each atom is the spin of the same number."""
        return cls(
            spins, Sums.join([]), NONE, literal_of(np.arange(1, atoms + 1)), np.arange(atoms)
        )

    @property
    def computed_spins(self) -> Ints:
        """The spins whose atoms are computed from others, as those of loops are."""
        return np.flatnonzero(node_of(self.atoms[self.spin_atoms]) > self.spins)

    def truth(self, reads: Spins) -> Bools:
        """From spins, of shape (reads, spins), to atoms: (reads, atoms)."""
        values = self._evaluator.nodes(reads[:, : self.spins] > 0)
        return np.ascontiguousarray(self._evaluator.atoms(values))

    @cached_property
    def _evaluator(self) -> Evaluator:
        start = np.zeros(1, np.int64)
        unconstrained = ConstraintModel(
            choices=self.spins,
            groups=Groups(start, NONE, np.zeros(0, bool), NONE),
            definitions=Definitions(self.gates, self.loops, np.full(len(self.loops), -1)),
            rows=Rows(start, NONE, NONE, NONE, NONE, NONE),
            costs=Costs(NONE, NONE, NONE, NONE, NONE, NONE),
            atoms=self.atoms,
        )
        return Evaluator(unconstrained)
