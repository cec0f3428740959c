"""How the atoms of a ground program are read from the spins of its completion model."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qdl.arrays import Bools, Ints, Spins
from qdl.constrain.sums import Sums


@dataclass(frozen=True, eq=False)
class Decoding:
    """Every atom as a literal over nodes: node `n` has the literals `2n` and, negated, `2n + 1`.

    Node 0 is true, the next `spins` nodes are the first spins, and the others are the gates, in
    order. Gate `g` is true when the `weights` of its true `literals` reach `bounds[g]`.
    """

    spins: int
    starts: Ints
    literals: Ints
    weights: Ints
    bounds: Ints
    layers: Ints
    """Where each layer of gates starts, and where the last ends. It reads earlier nodes only."""
    atoms: Ints
    """The literal of each atom."""
    spin_atoms: Ints
    """The atom that each of the first spins stands for."""

    def truth(self, reads: Spins) -> Bools:
        """From spins, of shape (reads, spins), to atoms: (reads, atoms)."""
        first = 1 + self.spins
        values = np.ones((first + len(self.bounds), len(reads)), bool)
        values[1:first] = reads.T[: self.spins] > 0
        gates = Sums(self.starts, self.literals, self.weights, self.bounds)
        for start, stop in pairwise(self.layers.tolist()):
            matrix, constants = gates.take(np.arange(start, stop)).linear(first + start)
            needed = self.bounds[start:stop] - constants
            values[first + start : first + stop] = (
                matrix @ values[: first + start] >= needed[:, None]
            )
        return np.ascontiguousarray(values[self.atoms >> 1].T ^ (self.atoms & 1).astype(bool))
