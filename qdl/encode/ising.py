"""Ising models as exact coefficient arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Floats, Ints, Spins, run_starts
from qdl.errors import LimitError

if TYPE_CHECKING:
    import dimod

# Coefficients are multiples of 1/4. While their magnitudes sum to less than this, every
# coefficient and every energy is an exact double.
EXACT_RANGE = 2.0**50


def extremes(*coefficients: Floats) -> Floats:
    """The least and the greatest size among those that are not zero, if there are any."""
    sizes = np.abs(np.concatenate(coefficients))
    sizes = sizes[sizes > 0]
    return np.array([sizes.min(), sizes.max()]) if len(sizes) else sizes


def range_bits(*coefficients: Floats) -> float:
    """The binary logarithm of the greatest size over the least that is not zero."""
    return float(np.diff(np.log2(extremes(*coefficients))).sum())


@dataclass(frozen=True, eq=False)
class Ising:
    """`offset + sum(fields[i] s[i]) + sum(couplings[k] s[lower[k]] s[upper[k]])`, s = +1 or -1.

    Each pair of spins occurs once, with `lower < upper`, and no coupling is zero.
    """

    fields: Floats
    lower: Ints
    upper: Ints
    couplings: Floats
    offset: float = 0.0

    @classmethod
    def from_terms(
        cls, fields: Floats, first: Ints, second: Ints, couplings: Floats, offset: float = 0.0
    ) -> Ising:
        """Sum pairwise terms on distinct spins, given in any order and any number of times."""
        lower, upper = np.minimum(first, second), np.maximum(first, second)
        keys = upper * len(fields) + lower
        order = np.argsort(keys, kind="stable")
        sums, new_pair = couplings[order], run_starts(keys[order])
        if not new_pair.all():
            sums, order = np.add.reduceat(sums, np.flatnonzero(new_pair)), order[new_pair]
        if not sums.all():
            sums, order = sums[sums != 0], order[sums != 0]
        return cls(fields, lower[order], upper[order], sums, offset)

    @classmethod
    def from_bqm(cls, bqm: dimod.BinaryQuadraticModel) -> Ising:
        """The model's spin form, with the variables numbered in the order of `bqm.variables`."""
        fields, (first, second, couplings), offset = bqm.spin.to_numpy_vectors(list(bqm.variables))
        first, second = first.astype(np.int64), second.astype(np.int64)
        return cls.from_terms(fields, first, second, couplings, float(offset))

    def to_bqm(self, labels: Ints | None = None) -> dimod.BinaryQuadraticModel:
        """A dimod model over the labels `0..n-1`, or over `labels`."""
        import dimod

        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.fields,
            (self.lower, self.upper, self.couplings),
            self.offset,
            dimod.SPIN,
            variable_order=None if labels is None else labels.tolist(),
        )

    @property
    def size(self) -> int:
        return len(self.fields)

    def degrees(self) -> Ints:
        return np.bincount(np.concatenate([self.lower, self.upper]), minlength=self.size)

    def coupler_rows(self) -> list[tuple[int, int, float]]:
        """`(lower, upper, coupling)` for each coupler, sorted."""
        order = np.lexsort((self.upper, self.lower))
        columns = (self.lower, self.upper, self.couplings)
        return list(zip(*(column[order].tolist() for column in columns), strict=True))

    def qubo_linear(self) -> tuple[Floats, float]:
        """The linear terms and the offset over bits, s = 2x - 1. A coupling J becomes 4J."""
        ends = np.concatenate([self.lower, self.upper])
        linear = 2 * self.fields - 2 * np.bincount(ends, np.tile(self.couplings, 2), self.size)
        return linear, float(self.offset - self.fields.sum() + self.couplings.sum())

    def energies(self, reads: Spins) -> Floats:
        """The energy of each row of a (reads, spins) array."""
        terms = [s @ self.fields + (s[self.lower] * s[self.upper]) @ self.couplings for s in reads]
        return np.array(terms, np.float64) + self.offset

    def require_exact(self) -> Ising:
        """This model, unless doubles could round its energies."""
        total = np.abs(self.fields).sum() + np.abs(self.couplings).sum() + abs(self.offset)
        if not total < EXACT_RANGE:
            raise LimitError(
                f"the coefficients add up to {total:.2g}, beyond the {EXACT_RANGE:.2g} within "
                "which energies are exact; use smaller costs, fewer priorities or fewer atoms"
            )
        return self
