"""Putting windows to a sampler."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Floats, Spins
from qdl.encode.ising import Ising
from qdl.search.samplers.ocean import Request, draw
from qdl.search.settings import Settings

WINDOW = 150
"""The most spins in a window. Its model is dense, so a larger one costs more than it gains."""

_COOLER, _WARMER = 0.85, 1.04
_COLD = 300.0
"""The last inverse temperature, against the finest cost."""
_SWEEPS = 0.2
_HASTY, _THOROUGH = 2_500, 10_000


@dataclass(frozen=True, eq=False)
class Submodel:
    """`single @ y + y @ pairs @ y` over moves `y` of 0 or 1. Pairs lie below the diagonal."""

    single: Floats
    pairs: Floats
    clash: Bools
    """The pairs that flip the same bit, and so must not both be taken."""
    finest: float
    """The size of the least costs that matter."""

    def energy(self, taken: Bools) -> float:
        if self.clash[taken][:, taken].any():
            return np.inf
        return float(self.single @ taken + taken @ self.pairs @ taken)

    def gains(self) -> Floats:
        """The most that taking each move can save, whatever else is taken."""
        savings = np.minimum(self.pairs, 0)
        return np.asarray(np.maximum(-self.single - savings.sum(axis=0) - savings.sum(axis=1), 0))

    def ising(self, margin: float) -> Ising:
        """With a coupler between clashing moves that outweighs their gain by `margin`."""
        gains, pairs = self.gains(), self.pairs.copy()
        later, earlier = np.nonzero(self.clash)
        pairs[later, earlier] = np.minimum(gains[later], gains[earlier]) + margin
        return spin_form(self.single, pairs)


def spin_form(single: Floats, pairs: Floats) -> Ising:
    upper, lower = np.nonzero(pairs)
    fields = single / 2 + (pairs.sum(axis=0) + pairs.sum(axis=1)) / 4
    return Ising(fields, lower, upper, pairs[upper, lower] / 4)


def window_sweeps(settings: Settings) -> int:
    """Many short reads of different windows do better than a few long ones."""
    return max(1, int(_SWEEPS * settings.sweeps))


class WindowSampler:
    """One window a call, to any dimod sampler. One that takes a first state starts at no move."""

    def __init__(self, settings: Settings, size: int) -> None:
        self.settings, self.sizes = settings, [size]
        self.heat = 0.2
        """The first temperature, against a usual move. It falls while reads lose their way."""

    @property
    def effort(self) -> int:
        """The work that may go to drawing one move: more where calls are scarcer than time."""
        settings = self.settings
        return _THOROUGH if settings.chip or settings.reads or settings.max_calls else _HASTY

    def sample(
        self, windows: list[Submodel], reads: int, rng: np.random.Generator
    ) -> tuple[list[Spins], int]:
        """The best read of each window, and the number of reads."""
        (window,), settings = windows, self.settings
        hot = self.heat * (np.abs(window.single).mean() or 1) * 10 ** rng.uniform(-0.5, 0.5)
        ising = window.ising(margin=4 * hot)
        betas = 1 / hot, max(_COLD / window.finest, 1 / hot)
        sweeps = window_sweeps(settings)
        seed = np.random.SeedSequence(rng.integers(2**62))
        start = np.full(ising.size, -1, np.int8)
        found = draw(
            Request(
                settings.sampler, ising, None, reads, sweeps, seed, betas, settings.clock, start
            )
        )
        lost = window.energy(found[0] > 0) > 0
        self.heat = min(max(self.heat * (_COOLER if lost else _WARMER), 1e-3), 1)
        return [found[0]], len(found)
