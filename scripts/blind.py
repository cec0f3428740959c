"""The control for every figure of a sampler: one that never looks at the model."""

from __future__ import annotations

from typing import Any

import dimod
import numpy as np


class Blind(dimod.Sampler):  # type: ignore[misc]
    """Gives every spin the value `spin`, or with `None` a random one."""

    properties = None

    def __init__(self, spin: int | None, seed: int = 0) -> None:
        self._spins, self._random = [spin] if spin else [-1, 1], np.random.default_rng(seed)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"num_reads": []}

    def sample(self, bqm: Any, num_reads: int = 1) -> Any:
        spins = self._random.choice(self._spins, (num_reads, len(bqm)))
        return dimod.SampleSet.from_samples((spins, bqm.variables), "SPIN", 0, sort_labels=False)
