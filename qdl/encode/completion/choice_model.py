"""The compiled model of a program with choices."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from operator import mul

import numpy as np

from qdl.arrays import Bools, Ints, Spins, offsets, run_starts
from qdl.choices import EARLIER_NAMES
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.encoder import Encoding, encode_constraints
from qdl.encode.completion.energy import Energy, rounded
from qdl.encode.completion.model import CompletionModel
from qdl.encode.completion.weights.tighten import Tightened, tighten
from qdl.encode.ising import Ising
from qdl.errors import LimitError
from qdl.ground.asp import StableProgram
from qdl.ground.origins import UNKNOWN
from qdl.model import ConstraintModel
from qdl.model.literals import literal_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Proof
from qdl.presolve import constrain


class ChoiceModel(CompletionModel):
    """A constraint model, its spins, coefficients and proof, each worked out on first use."""

    ground: StableProgram

    def __init__(
        self, ground: StableProgram, without: tuple[str, ...] = (), *, record: bool = False
    ) -> None:
        """`record` says that the proof will be wanted, which saves compiling again for it."""
        self.ground, self.without = ground, without
        self._left_out = {EARLIER_NAMES.get(name, name) for name in without}
        self._log = Log() if record else None

    @cached_property
    def constraints(self) -> ConstraintModel:
        return constrain(self.ground, self._left_out, self._log)

    @cached_property
    def compiled(self) -> Encoding:
        return encode_constraints(self.constraints, self._left_out)

    @cached_property
    def proof(self) -> Proof:  # type: ignore[override]
        if not self.energy.exact:
            raise self._range_error()
        if self._log is None:
            twin = ChoiceModel(self.ground, tuple(self._left_out), record=True)
            twin._tightened = self._tightened
            return twin.proof
        from qdl.encode.completion.proof import record

        proof, weights = record(self._log, self.compiled), self._tightened
        return replace(proof, assignments=weights.assignments, gap=weights.gap)

    @cached_property
    def _tightened(self) -> Tightened:
        return tighten(self.compiled.energy, self._left_out)

    @cached_property
    def energy(self) -> Energy:  # type: ignore[override]
        return self._tightened.energy

    @property
    def loose_energy(self) -> Energy:
        return self.compiled.energy

    @property
    def weight_reasons(self) -> Ints:
        """For each row of the energy, an index into `REASONS`; -1 for a cost."""
        return self._tightened.reasons

    @cached_property
    def decoding(self) -> Decoding:  # type: ignore[override]
        return self.compiled.decoding(self.spin_atoms)

    @cached_property
    def ising(self) -> Ising:  # type: ignore[override]
        if not self.energy.exact:
            raise self._range_error()
        return self.energy.ising()

    def row_sources(self) -> Ints:
        """For each row of the energy, an index into `ground.origins.sources`, or -1."""
        model, origins = self.constraints, self.ground.origins
        rules, costs = np.append(origins.rules, UNKNOWN), np.append(origins.costs, UNKNOWN)
        parts = [rules[part.origins] for part in (model.groups, model.rows, model.definitions)]
        parts.append(costs[model.costs.origins])
        starts = offsets(np.array([len(part) for part in parts]))
        assert self.energy.sources is not None
        index, part = np.divmod(self.energy.sources, len(parts))
        return np.asarray(np.concatenate(parts)[starts[part] + index])

    def _range_error(self) -> LimitError:
        """A row's size is its weight, which the costs decide, times its squared terms."""
        energy, remedy = self.energy, "smaller weights in the sums"
        row = int(energy.magnitudes.argmax()) if len(energy) else None
        if row is None or energy.weights[row] > energy.magnitudes[row] ** 0.5:
            remedy = "smaller costs" + " or fewer priorities" * (len(energy.scales) > 1)
            row = None if energy.hard.all() else int((energy.weights * ~energy.hard).argmax())
        source = UNKNOWN if row is None else int(self.row_sources()[row])
        position = None if source == UNKNOWN else self.ground.origins.sources[source].position
        return LimitError(
            f"{energy.describe_range()}; use {remedy}. The samplers native and exact need no "
            "coefficients, and take the program as it is",
            position,
        )

    @cached_property
    def spin_atoms(self) -> Ints:
        """Of the atoms that share a spin: one of the user's, and of those a chosen one."""
        rules, literals = self.ground.rules, self.constraints.atoms
        derived = np.ones(len(literals), bool)
        derived[rules.heads[rules.choice]] = False
        atoms = np.lexsort((derived, ~self.ground.named, literals))
        atoms = atoms[run_starts(literals[atoms])]
        nodes = self.compiled.meanings.spins[: self.compiled.named]
        return atoms[np.searchsorted(literals[atoms], literal_of(nodes))]

    def truth(self, reads: Spins) -> Bools:
        return np.ascontiguousarray(self.evaluator.atoms(self.evaluator.nodes(self.choices(reads))))

    def choices(self, reads: Spins) -> Bools:
        return self.compiled.choices(reads)

    def extend(self, choices: Bools) -> Spins:
        return self.compiled.extend(choices)

    def settle(self, reads: Spins) -> Spins:
        choices = self.choices(reads)
        settled = self.extend(choices)
        # A needless relaxation has no state but the read's own, and no choice may change here.
        changed = (self.choices(settled) != choices).any(axis=1)
        if changed.any():
            settled[changed] = self.loose_energy.with_best_slack(reads[changed])
        return settled

    def answer_energy(self, true: Bools) -> float:
        choices = self.evaluator.choices(true[np.newaxis])
        if len(self.compiled.soft.literals):
            return float(self.loose_energy.totals(self.extend(choices))[0])
        cost = self.evaluator.costs(self.evaluator.nodes(choices))[0].tolist()
        return rounded(sum(map(mul, self.compiled.scales, cost)))
