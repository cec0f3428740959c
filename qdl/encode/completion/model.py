"""The compiled model of the `completion` encoding."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Floats, Ints, Spins
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.energy import Energy, rounded
from qdl.encode.completion.propagation import fill_ancillas
from qdl.encode.ising import EXACT_RANGE, Ising
from qdl.encode.model import Model
from qdl.ground.asp import StableProgram
from qdl.ground.program import GroundProgram
from qdl.model import ConstraintModel, Evaluator
from qdl.model.proof.steps import Proof
from qdl.presolve import constrain


class CompletionModel(Model):
    """Penalties whose ground states decode to the optimal stable models of `ground`.

    They are taken as given, as from a file that another release wrote. See also `ChoiceModel`.
    """

    encoding = "completion"
    without: tuple[str, ...] = ()
    """The rewrites and gadgets that it was compiled without."""
    version: int | None = None
    """That of the file that it was read from."""
    proof: Proof | None = None
    """That its ground states are optimal answers, unless it is from a file that has no proof."""

    def __init__(self, ground: GroundProgram, energy: Energy, decoding: Decoding) -> None:
        self.ground = ground
        self.energy = energy
        self.decoding = decoding

    @cached_property
    def constraints(self) -> ConstraintModel | None:
        return constrain(self.ground) if isinstance(self.ground, StableProgram) else None

    @cached_property
    def evaluator(self) -> Evaluator:
        assert self.constraints is not None, "positive Datalog has no choices"
        return Evaluator(self.constraints)

    @cached_property
    def ising(self) -> Ising:  # type: ignore[override]
        return self.energy.ising()

    @property
    def loose_energy(self) -> Energy:
        """The rows of `energy` under weights that may be higher, and take no search to find."""
        return self.energy

    @property
    def size(self) -> int:
        return self.loose_energy.size

    @property
    def spin_atoms(self) -> Ints:
        return self.decoding.spin_atoms

    @property
    def weight(self) -> int | float:
        largest = float(self.energy.weights[self.energy.hard].max(initial=0))
        return int(largest) if largest < EXACT_RANGE else largest

    @property
    def threshold(self) -> float:
        return rounded(self.loose_energy.floor + self.loose_energy.span) + 0.5

    @property
    def penalties(self) -> Energy:
        return self.energy

    def degrees(self) -> Ints:
        return self.energy.degrees()

    def range_bits(self) -> float:
        return self.energy.range_bits()

    def energies(self, reads: Spins) -> Floats:
        return self.energy.totals(reads)

    def truth(self, reads: Spins) -> Bools:
        return self.decoding.truth(reads)

    def choices(self, reads: Spins) -> Bools:
        """From spins, of shape (reads, spins), to the choices of `constraints`."""
        return self.evaluator.choices(self.truth(reads))

    def extend(self, choices: Bools) -> Spins:
        """The inverse of `choices`, with all other spins at their best. Rows may be broken."""
        atoms = self.evaluator.atoms(self.evaluator.nodes(choices))
        return fill_ancillas(self.energy, atoms[:, self.spin_atoms])

    def settle(self, reads: Spins) -> Spins:
        """Reads of the same choices, with the other spins at their best as far as is known."""
        return self.energy.with_best_slack(reads)

    def answer_energy(self, true: Bools) -> float:
        state = fill_ancillas(self.energy, true[np.newaxis, self.spin_atoms])
        return float(self.energy.totals(state, ~self.energy.hard)[0])

    def coupled_pairs(self) -> tuple[Ints, Ints]:
        # With every term made positive, no two rows cancel on a pair.
        unsigned = replace(self.loose_energy, coefficients=np.abs(self.loose_energy.coefficients))
        ising = unsigned.ising(np.ones(len(unsigned)))
        return ising.lower, ising.upper
