"""The compiled model of a program with choices."""

from __future__ import annotations

from functools import cached_property
from operator import mul

import numpy as np

from qdl.arrays import Bools, Ints, Spins, run_starts
from qdl.constrain import ConstraintModel, constrain
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.encoder import Encoding, encode_constraints
from qdl.encode.completion.energy import Energy, rounded
from qdl.encode.completion.model import CompletionModel
from qdl.ground.asp import StableProgram


class ChoiceModel(CompletionModel):
    """A constraint model, whose spins and coefficients are each worked out on first use."""

    ground: StableProgram
    constraints: ConstraintModel

    def __init__(self, ground: StableProgram, without: tuple[str, ...] = ()) -> None:
        self.ground, self.without = ground, without
        self.constraints = constrain(ground, without)

    @cached_property
    def compiled(self) -> Encoding:
        return encode_constraints(self.constraints, self.without)

    @cached_property
    def energy(self) -> Energy:  # type: ignore[override]
        return self.compiled.energy

    @cached_property
    def decoding(self) -> Decoding:  # type: ignore[override]
        return self.compiled.decoding(self.spin_atoms)

    @cached_property
    def spin_atoms(self) -> Ints:
        """Of the atoms that share a spin: one of the user's, and of those a chosen one."""
        rules, literals = self.ground.rules, self.constraints.atoms
        derived = np.ones(len(literals), bool)
        derived[rules.heads[rules.choice]] = False
        atoms = np.lexsort((derived, ~self.ground.named, literals))
        atoms = atoms[run_starts(literals[atoms])]
        nodes = self.compiled.meanings.spins[: self.compiled.named]
        return atoms[np.searchsorted(literals[atoms], 2 * nodes)]

    def truth(self, reads: Spins) -> Bools:
        return np.ascontiguousarray(self.evaluator.atoms(self.evaluator.nodes(self.choices(reads))))

    def choices(self, reads: Spins) -> Bools:
        return self.compiled.choices(reads)

    def extend(self, choices: Bools) -> Spins:
        return self.compiled.extend(choices)

    def settle(self, reads: Spins) -> Spins:
        choices = self.choices(reads)
        settled = self.extend(choices)
        # A needless waiver has no state but the read's own, and no choice may change here.
        changed = (self.choices(settled) != choices).any(axis=1)
        if changed.any():
            settled[changed] = self.energy.with_best_slack(reads[changed])
        return settled

    def answer_energy(self, true: Bools) -> float:
        choices = self.evaluator.choices(true[np.newaxis])
        if len(self.compiled.waivers.literals):
            return float(self.energies(self.extend(choices))[0])
        cost = self.evaluator.costs(self.evaluator.nodes(choices))[0].tolist()
        return rounded(sum(map(mul, self.compiled.scales, cost)))
