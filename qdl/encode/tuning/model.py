"""A compiled model under tuned penalties."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Spins
from qdl.encode.completion.model import CompletionModel
from qdl.encode.tuning.parameters import Tuning
from qdl.model import ConstraintModel
from qdl.model.proof.steps import Proof


class TunedModel(CompletionModel):
    """The spins of `proved`, but for slack, with weights that promise nothing of ground states."""

    tuned = True

    def __init__(self, proved: CompletionModel, tuning: Tuning) -> None:
        super().__init__(proved.ground, tuning.applied(proved.energy), proved.decoding)
        self.proved, self.tuning = proved, tuning
        self.without, self.version = proved.without, proved.version

    @cached_property
    def constraints(self) -> ConstraintModel | None:
        return self.proved.constraints

    @cached_property
    def proof(self) -> Proof | None:  # type: ignore[override]
        return self.proved.proof

    @property
    def threshold(self) -> float:
        """No ground energy proves that there is no answer."""
        return math.inf

    def extend(self, choices: Bools) -> Spins:
        states = np.full((len(choices), self.size), -1, np.int8)
        shared = self.size - self.energy.slack
        states[:, :shared] = self.proved.extend(choices)[:, :shared]
        return self.energy.with_best_slack(states)

    def answer_energy(self, true: Bools) -> float:
        """An answer that narrowing shuts out pays its penalty."""
        return float(self.energies(self.extend(self.evaluator.choices(true[np.newaxis])))[0])
