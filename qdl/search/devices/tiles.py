"""Windows on a device: one on each of a chip's cliques, all in one call."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from itertools import chain

import numpy as np

from qdl.arrays import Spins, ranges
from qdl.encode.ising import Ising
from qdl.executors import SERIAL
from qdl.hardware.cliques import pack_cliques
from qdl.hardware.embedding import Embedding, Placement
from qdl.hardware.physical import side_by_side
from qdl.search.devices.annealer import Annealer, Device
from qdl.search.settings import Settings
from qdl.search.windows.sampling import Submodel, WindowSampler, spin_form, window_sweeps

_CLIQUE = 16
"""The spins of a window. On Zephyr their chains have up to three qubits."""
_SIMULATED = 600
"""The spins in a call to a simulated chip, whose time grows with them as a real one's does not."""
_BETAS = 1.0, 300.0
_MARGIN = 0.3
"""What a move that must not be taken loses, as a share of the largest gain."""


class Tiles(WindowSampler):
    """The cliques are embedded once. A real chip is filled, as far as the model has `spins`."""

    def __init__(self, settings: Settings, spins: int) -> None:
        assert settings.chip is not None
        spins = min(settings.max_spins or spins, max(spins, _CLIQUE))
        spins = spins if settings.metered else min(spins, _SIMULATED)
        cliques = pack_cliques(settings.chip, _CLIQUE, spins)
        self.settings, self.sizes = settings, list(map(len, cliques))
        placement = Placement(dict(enumerate(chain(*cliques))), "clique")
        embedding = Embedding(settings.chip, (placement,))
        sweeps = window_sweeps(settings)
        self.device = Device(
            Annealer(replace(settings, embedding=embedding, sweeps=sweeps), SERIAL)
        )

    def __copy__(self) -> Tiles:
        """The same cliques, with counts of their own."""
        twin = object.__new__(Tiles)
        vars(twin).update(vars(self), device=Device(copy(self.device.annealer)))
        return twin

    def sample(
        self, windows: list[Submodel], reads: int, rng: np.random.Generator
    ) -> tuple[list[Spins], int]:
        models = list(map(within_range, windows))
        sizes = np.array([model.size for model in models])
        labels = ranges(np.cumsum([0, *self.sizes])[: len(sizes)], sizes)
        seed = int(rng.integers(2**31))
        found = self.device.read(side_by_side(models), labels, reads, seed, _BETAS)
        parts = np.split(found, np.cumsum(sizes)[:-1], axis=1)
        best = [part[it.energies(part).argmin()] for it, part in zip(models, parts, strict=True)]
        return best, len(found)


def within_range(window: Submodel) -> Ising:
    """A model with the same ground states, whose largest coefficient is as small as may be, and 1.

    A device has few digits. A move that can never pay need only lose by a margin, and no coupler
    need be stronger than what keeps its two moves from paying together.
    """
    gains = window.gains()
    hopeful = gains > 0
    pairs = window.pairs * (hopeful & hopeful[:, np.newaxis])
    gains = replace(window, pairs=pairs).gains()
    margin = _MARGIN * gains.max() or 1.0
    enough = np.minimum(gains, gains[:, np.newaxis]) + margin
    pairs = np.where(
        window.clash & hopeful & hopeful[:, np.newaxis], enough, np.minimum(pairs, enough)
    )
    ising = spin_form(np.where(hopeful, window.single, margin), pairs)
    largest = max(4 * np.abs(ising.couplings).max(initial=0), np.abs(ising.fields).max())
    return replace(ising, fields=ising.fields / largest, couplings=ising.couplings / largest)
