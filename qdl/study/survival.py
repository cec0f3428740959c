"""Whether a model's ground states are still its answers after rounding or control error."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import Spins
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.hardware.precision import largest_coefficient, perturbed, rounded
from qdl.search.samplers.ground_states import ground_state

_NOISE_BITS = 20  # the exact solver proves its bound on whole numbers, so noise is rounded too
_TIE_BREAKS = 3


@dataclass(frozen=True)
class Trials:
    """What became of the ground state in independent draws of the noise."""

    survived: int
    failed: int
    undecided: int
    """The exact solver ran out of time."""


@dataclass(frozen=True, eq=False)
class Survival:
    """Solves changed copies of a model exactly, and puts their ground states to the checker."""

    model: Model
    deadline: float

    @cached_property
    def has_answer(self) -> bool | None:
        """Whether there is anything to survive; `None` if time ran out."""
        if self.model.ground.refuted or self.model.threshold is None:
            return not self.model.ground.refuted
        return None if self._unchanged is None else self._cost(self._unchanged) is not None

    def rounding(self, bits: int) -> bool | None:
        """Whether the ground states after rounding are all answers; `None` if undecided.

        Rounding makes ties, so the ground state that lies furthest from the first is tested too.
        That settles it for a program with one answer. Among many, some more are drawn at random.
        """
        ising = rounded(self.model.ising, bits)
        if (first := self._solve(ising)) is None or not self._is_right(first):
            return self._is_right(first)
        atoms = np.arange(ising.size) < self.model.stats.atoms
        rng = np.random.default_rng(bits)
        draws = 0 if self.model.threshold is None and not self._has_objective else _TIE_BREAKS
        for away in (first, *(rng.choice((-1, 1), ising.size) for _ in range(draws))):
            # Energies differ by 2 or more, which a push of 1 on each atom must not outweigh.
            weight = atoms.sum() + 1
            fields, couplings = weight * ising.fields + away * atoms, weight * ising.couplings
            right = self._is_right(self._solve(replace(ising, fields=fields, couplings=couplings)))
            if not right:
                return right
        return True

    def noise(self, sigma: float, trials: int, seed: int | None) -> Trials:
        """Gaussian errors of `sigma` times the largest coefficient."""
        ising = self.model.ising
        rng, spread = np.random.default_rng(seed), sigma * largest_coefficient(ising)
        draws = (rounded(perturbed(ising, spread, rng), _NOISE_BITS) for _ in range(trials))
        verdicts = [self._is_right(self._solve(draw)) for draw in draws]
        return Trials(verdicts.count(True), verdicts.count(False), verdicts.count(None))

    @property
    def _has_objective(self) -> bool:
        return self.model.ground.has_objective

    @cached_property
    def _unchanged(self) -> Spins | None:
        return self._solve(self.model.ising)

    def _solve(self, ising: Ising) -> Spins | None:
        if (seconds := self.deadline - time.monotonic()) <= 0:
            return None
        state = ground_state(ising, seconds)
        return state.spins if state.proved else None

    def _cost(self, spins: Spins) -> tuple[int, ...] | None:
        verdict = self.model.ground.check(self.model.truth(spins[np.newaxis])[0])
        return verdict.cost if verdict.accepted else None

    def _is_right(self, spins: Spins | None) -> bool | None:
        """Whether these spins are an answer of the least cost."""
        if spins is None:
            return None
        if (cost := self._cost(spins)) is None or not self._has_objective:
            return cost is not None
        return None if self._unchanged is None else cost == self._cost(self._unchanged)
