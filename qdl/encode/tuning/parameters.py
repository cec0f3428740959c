"""What tuning chooses, and the energy that follows from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Floats, Ints, offsets
from qdl.encode.completion.binary import binary_weights
from qdl.encode.completion.energy import Energy


@dataclass(frozen=True, eq=False)
class Tuning:
    """Whole numbers, with an entry for each hard row of an energy."""

    scale: int
    """The factor on all costs, which lets a weight be a fraction of a unit of cost."""
    weights: Floats
    multipliers: Floats
    """0 for a row that allows more than one value."""
    below: Ints
    """How many of the lowest values of a row are shut out."""
    above: Ints
    """How many of the highest."""

    @classmethod
    def unchanged(cls, energy: Energy) -> Tuning:
        weights = energy.weights[energy.hard]
        none = np.zeros(len(weights), np.int64)
        return cls(1, weights, np.zeros(len(weights)), none, none)

    @property
    def narrows(self) -> bool:
        return bool(self.below.any() or self.above.any())

    def applied(self, energy: Energy) -> Energy:
        """The same rows on the same spins, but for the slack of those that are narrowed."""
        weights, multipliers = self.scale * energy.weights, np.zeros(len(energy))
        weights[energy.hard], multipliers[energy.hard] = self.weights, self.multipliers
        cuts = np.zeros((2, len(energy)), np.int64)
        cuts[:, energy.hard] = self.below, self.above
        return replace(
            narrowed(energy, *cuts) if self.narrows else energy,
            weights=weights,
            multipliers=multipliers,
            scales=self.scale * energy.scales,
            floor=self.scale * energy.floor,
            span=self.scale * energy.span,
        )


def narrowed(energy: Energy, below: Ints, above: Ints) -> Energy:
    """Each row that loses values gets new slack for those that are left."""
    cut, widths = below + above > 0, energy.room - below - above
    counts, steps = binary_weights(np.where(cut, np.maximum(widths - 1, 0), 0), first=2)
    kept = ~(energy.is_slack & cut[energy.owners])
    owners = np.concatenate([energy.owners[kept], np.repeat(np.arange(len(energy)), counts)])
    order = np.argsort(owners, kind="stable")
    spins = np.concatenate([energy.spins[kept], np.full(len(steps), energy.size)])[order]
    first = energy.size - energy.slack
    slack = int((spins >= first).sum())
    spins[spins >= first] = first + np.arange(slack)
    return replace(
        energy,
        size=first + slack,
        slack=slack,
        starts=offsets(np.bincount(owners, minlength=len(energy))),
        spins=spins,
        coefficients=np.concatenate([energy.coefficients[kept], -steps])[order],
        constants=energy.constants - below,
        square=np.where(cut, widths == 0, energy.square),
    )
