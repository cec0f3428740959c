"""What a certificate is about: a program, and a model's decoding, rows and charges."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qdl.arrays import Ints
from qdl.certify.elaborate.assumed import Rule
from qdl.certify.elaborate.logic.facts import Refutation
from qdl.certify.elaborate.logic.forms import Form, all_of, any_of, at_least, rows_of, scaled
from qdl.certify.elaborate.logic.prover import Prover
from qdl.encode.completion.model import CompletionModel
from qdl.executors.clock import Clock
from qdl.ground.asp.program import StableProgram
from qdl.model.literals import TRUE, literal_of
from qdl.model.proof.steps import Proof
from qdl.model.sums import Sums


class Charge(NamedTuple):
    """A weight that is paid when two literals of spins hold, as Lean numbers them."""

    weight: int
    first: int
    second: int


class Subject:
    def __init__(self, model: CompletionModel, proof: Proof, clock: Clock) -> None:
        assert isinstance(model.ground, StableProgram)
        self.program, self.decoding, self.energy = model.ground, model.decoding, model.energy
        self.proof, self.clock = proof, clock
        self.scales = [int(scale) for scale in self.energy.scales]

        bodies, rules = self.program.bodies, self.program.rules
        literals = literal_of(bodies.atoms, bodies.negated)
        rows = rows_of(Sums(bodies.starts, literals, bodies.weights, bodies.bounds))
        columns = rules.heads.tolist(), rules.choice.tolist(), rules.bodies.tolist()
        self.rules = [
            Rule(head, choice, rows[body]) for head, choice, body in zip(*columns, strict=True)
        ]

        charges = self.energy.charges()
        certain, second = (
            charges.first == TRUE,
            np.maximum(charges.second, charges.first * (charges.second == TRUE)),
        )
        self.floor = self.energy.floor + sum(charges.weights[certain].tolist())
        table = np.column_stack([charges.weights, charges.first - 2, second - 2])[~certain]
        self.charges = [Charge(*charge) for charge in table.tolist()]

    def row_forms(self, spins: Sequence[int]) -> Iterator[Form]:
        """The two sides of each hard row without its slack, given a literal for each spin."""
        energy = self.energy.where(self.energy.hard)
        terms = list(zip(energy.spins.tolist(), energy.coefficients.tolist(), strict=True))
        ends = pairwise(energy.starts.tolist()), energy.constants.tolist(), energy.room.tolist()
        for (start, stop), constant, top in zip(*ends, strict=True):
            lower = [(spins[spin], c) for spin, c in terms[start:stop] if spin < len(spins)]
            yield at_least(lower, -constant)
            yield at_least(scaled(lower, -1), constant - top)

    def cost(self, atoms: Sequence[int], first: int = 0) -> list[tuple[int, int]]:
        """The program's cost on one scale, from a level on, given a literal for each atom."""
        objective = self.program.objective
        columns = objective.atoms, objective.negated, objective.weights, objective.levels
        terms = zip(*(column.tolist() for column in columns), strict=True)
        return [
            (atoms[a] ^ sign, self.scales[level] * w)
            for a, sign, w, level in terms
            if level >= first
        ]

    def charged(
        self, prover: Prover, spins: Sequence[int]
    ) -> tuple[list[tuple[int, int]], list[Refutation]]:
        """A literal and a weight for each charge, and the proofs that it holds when that is due."""
        terms: list[tuple[int, int]] = []
        proofs: list[Refutation] = []
        for weight, *literals in self.charges:
            one, other = (spins[x >> 1] ^ (x & 1) for x in literals)
            paid = prover.solid(one if one == other else prover.gate(all_of(one, other)))
            spared = any_of(one ^ 1, other ^ 1)
            terms.append((paid, weight))
            proofs += (
                prover.proof(spared.negated().given(paid)),
                prover.proof(spared.given(paid ^ 1)),
            )
        return terms, proofs


def levels_of(loops: Ints) -> list[int]:
    """A level for each gate: above those before it, and the same throughout a loop."""
    opening = (loops < 0) | (loops != np.append(-1, loops[:-1]))
    return list(np.cumsum(opening).tolist())
