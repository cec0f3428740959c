"""Stage 4: the `reference` and `compact` encodings of Horn clauses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Floats, Ints, Spins
from qdl.encode.gates import GATES, Gate, GateSet, hamiltonian
from qdl.encode.ising import Ising
from qdl.encode.min_ones import MinOnes
from qdl.encode.model import Model
from qdl.encode.weights import compact_weights, reference_weights
from qdl.ground.clauses import NONE
from qdl.ground.horn import HornProgram
from qdl.syntax.program import Program

WEIGHTS = {"reference": reference_weights, "compact": compact_weights}


def encode(formula: MinOnes) -> Ising:
    """The paper's Hamiltonian: its three gates at `W = atoms + 1`, and a field of 1/2."""
    weights = reference_weights(formula.clauses)
    return hamiltonian(formula.clauses, weights, GATES["reference"]).require_exact()


@dataclass(frozen=True, eq=False, repr=False)
class HornModel(Model):
    """Spin `i` is atom `i`. Then comes one ancilla for each clause with two body atoms."""

    encoding: str
    program: Program
    """The program as it was written; `ground.program` is its binarized form."""
    ground: HornProgram
    weights: Floats
    """The weight of each clause's gate."""
    ising: Ising

    @classmethod
    def build(
        cls, encoding: str, program: Program, ground: HornProgram, weights: Floats | None = None
    ) -> HornModel:
        """Encode a ground program, at the encoding's proved weights unless others are given."""
        weights = WEIGHTS[encoding](ground.clauses) if weights is None else weights
        ising = hamiltonian(ground.clauses, weights, GATES[encoding]).require_exact()
        return cls(encoding, program, ground, weights, ising)

    @property
    def gates(self) -> GateSet:
        return GATES[self.encoding]

    @cached_property
    def spin_atoms(self) -> Ints:
        return np.arange(self.ground.atom_count)

    @property
    def weight(self) -> int:
        return int(self.weights.max(initial=1))

    def truth(self, reads: Spins) -> Bools:
        return reads[:, : self.ground.atom_count] > 0

    def spins(self, true: Bools) -> Spins:
        """The spins of a set of atoms, with every ancilla at its best."""
        clauses = self.ground.clauses
        up = np.concatenate([true, clauses.firing(true)[clauses.right != NONE]])
        return np.where(up, 1, -1).astype(np.int8)

    def answer_energy(self, true: Bools) -> float:
        return float(self.energies(self.spins(true)[np.newaxis])[0])

    def coupled_pairs(self) -> tuple[Ints, Ints]:
        # With every coupling made positive, no two gates cancel on a pair.
        fact, one, two = (
            Gate(gate.name, {}, dict.fromkeys(gate.couplings, 1), 0, 0) for gate in self.gates
        )
        ising = hamiltonian(self.ground.clauses, self.weights, (fact, one, two))
        return ising.lower, ising.upper
