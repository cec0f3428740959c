"""The compiled model of the `completion` encoding."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, Spins
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.energy import Energy
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.ground.program import GroundProgram


class CompletionModel(Model):
    """Penalties whose ground states decode to the optimal stable models of `ground`."""

    encoding = "completion"

    def __init__(self, ground: GroundProgram, energy: Energy, decoding: Decoding) -> None:
        self.ground = ground
        self.energy = energy
        self.decoding = decoding
        self.ising = energy.ising()

    @property
    def spin_atoms(self) -> Ints:
        return self.decoding.spin_atoms

    @property
    def weight(self) -> int:
        return int(self.energy.weights[self.energy.hard].max(initial=0))

    @property
    def threshold(self) -> float:
        return self.energy.floor + self.energy.span + 0.5

    @property
    def penalties(self) -> Energy:
        return self.energy

    def truth(self, reads: Spins) -> Bools:
        return self.decoding.truth(reads)

    def coupled_pairs(self) -> tuple[Ints, Ints]:
        _, first, second = self.energy.pairs()
        spins = self.energy.spins
        unit = np.ones(len(first))
        pairs = Ising.from_terms(self.ising.fields, spins[first], spins[second], unit)
        return pairs.lower, pairs.upper
