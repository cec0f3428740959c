"""The precision that a model needs, and what rounding and control error do to its coefficients."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Floats
from qdl.encode.ising import Ising
from qdl.encode.model import Model


@dataclass(frozen=True)
class Resolution:
    """A device of `b` bits resolves `2**-b` of its largest coefficient."""

    largest_coefficient: float
    gap: float
    """Two energies that differ do so by at least this much."""
    bits_needed: int
    """The fewest bits that resolve the gap."""


def resolution(model: Model) -> Resolution:
    """The paper's measure: the gap against the largest coefficient."""
    ising = model.ising
    # Over bits, every difference of energies is a sum of coefficients, all multiples of 1/2.
    halves = 2 * np.concatenate([ising.qubo_linear()[0], 4 * ising.couplings])
    gap = int(np.gcd.reduce(halves.astype(np.int64))) / 2
    largest = largest_coefficient(ising)
    return Resolution(largest, gap, max(1, math.ceil(math.log2(largest / gap))) if gap else 0)


def largest_coefficient(ising: Ising) -> float:
    return float(max(np.abs(part).max(initial=0) for part in (ising.fields, ising.couplings)))


def rounded(ising: Ising, bits: int) -> Ising:
    """Each coefficient as a whole number of steps, `2**bits` of which make the largest one."""
    step = (largest_coefficient(ising) or 1) / (1 << bits)

    def steps(values: Floats) -> Floats:
        return np.round(values / step)

    return Ising.from_terms(steps(ising.fields), ising.lower, ising.upper, steps(ising.couplings))


def perturbed(ising: Ising, sigma: float, rng: np.random.Generator) -> Ising:
    """Independent Gaussian errors on every field and on every coupler in use."""
    fields, couplings = (rng.normal(part, sigma) for part in (ising.fields, ising.couplings))
    return replace(ising, fields=fields, couplings=couplings)
