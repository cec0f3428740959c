"""The energy of a completion model: a weighted sum of penalties on linear forms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, tril

from qdl.arrays import NONE, Bools, Floats, Ints, Ragged, Spins, offsets, run_starts, segment_sums
from qdl.encode.completion.binary import spell
from qdl.encode.completion.demands import HARD, PARTS
from qdl.encode.ising import EXACT_RANGE, Ising, extremes, range_bits
from qdl.errors import LimitError
from qdl.model.costs import Costs
from qdl.model.literals import literal_of

_PAIRS_AT_ONCE = 2_000_000
_LARGEST = 10**200


def rounded(number: int) -> float:
    """The nearest double, kept small enough that sums of such stay finite."""
    return float(max(-_LARGEST, min(number, _LARGEST)))


@dataclass(frozen=True, eq=False)
class Energy(Ragged):
    """`floor + sum(weights[r] * penalty(v[r]))`, with `v = forms @ bits + constants`.

    The penalty is `v * v` where `square`, which vanishes at 0, and otherwise `v * (v - 1) / 2`,
    which vanishes at 0 and 1. Row `r` of the forms has the terms `starts[r]:starts[r + 1]` of
    `spins` and `coefficients`, with each spin at most once.
    """

    size: int
    slack: int
    """How many spins, the last ones, are slack: each takes up the room in one row's inequality."""
    starts: Ints
    spins: Ints
    coefficients: Ints
    constants: Ints
    square: Bools
    weights: Floats
    """Whole numbers, which doubles may round only where `ising` refuses."""
    levels: Ints
    """-1 for a constraint; otherwise the level of the objective that the row is a cost at."""
    scales: Floats
    """What a unit of cost weighs at each level."""
    floor: int
    span: int
    """No answer needs more energy than `floor + span`."""
    sources: Ints | None = None
    """What each row serves in the constraint model, if that is known: see `parts`."""
    multipliers: Floats | None = None
    """In a tuned model, each equation adds its multiplier times `v`, which is 0 where it holds."""

    @property
    def parts(self) -> Ints | None:
        """For each row: `GROUP`, `ROW`, `DEFINITION` or `COST`."""
        return None if self.sources is None else self.sources % len(PARTS)

    @property
    def indices(self) -> Ints | None:
        """For each row, the number of its group, row, gate or cost term."""
        return None if self.sources is None else self.sources // len(PARTS)

    @cached_property
    def hard(self) -> Bools:
        return np.asarray(self.levels == HARD)

    @cached_property
    def is_slack(self) -> Bools:
        """Which terms are slack."""
        return self.spins >= self.size - self.slack

    @cached_property
    def forms(self) -> csr_array:
        entries = self.coefficients, self.spins, self.starts
        return csr_array(entries, shape=(len(self.constants), self.size))

    def where(self, kept: Bools) -> Energy:
        """Some of the rows, over the same spins."""
        terms = kept[self.owners]
        return replace(
            self,
            starts=offsets(self.sizes[kept]),
            spins=self.spins[terms],
            coefficients=self.coefficients[terms],
            constants=self.constants[kept],
            square=self.square[kept],
            weights=self.weights[kept],
            levels=self.levels[kept],
            sources=None if self.sources is None else self.sources[kept],
            multipliers=None if self.multipliers is None else self.multipliers[kept],
        )

    def _products(self, weights: Floats) -> Iterator[tuple[int, csr_array]]:
        """The couplings as a symmetric matrix with a diagonal, a few spins at a time."""
        forms = self.forms.astype(np.float64)
        weighted = forms.copy()
        weighted.data *= (weights * np.where(self.square, 0.5, 0.25))[self.owners]
        by_spin = weighted.T.tocsr()
        work = np.cumsum(np.bincount(self.spins, self.sizes[self.owners], self.size))
        blocks = np.flatnonzero(run_starts(work // _PAIRS_AT_ONCE)).tolist()
        for start, stop in pairwise([*blocks, self.size]):
            yield start, by_spin[start:stop] @ forms

    @cached_property
    def _couplers(self) -> tuple[Ints, Floats]:
        """Their number at each spin, and their extreme sizes. They are never all held at once."""
        counts, sizes = [NONE], [np.zeros(0)]
        for start, block in self._products(self.weights):
            counts.append(np.diff(block.indptr) - (block.diagonal(start) != 0))
            sizes.append(extremes(tril(block, start - 1).data))
        return np.concatenate(counts), np.concatenate(sizes)

    def degrees(self) -> Ints:
        """The number of couplers at each spin."""
        return self._couplers[0]

    def range_bits(self) -> float:
        return range_bits(self._linear(self.weights)[0], self._couplers[1])

    def totals(self, reads: Spins, counted: Bools | bool = True) -> Floats:
        """The energy of each read, from the `counted` rows; no coupler is built."""
        values = (self.forms @ (reads.T > 0)).T + self.constants.astype(np.float64)
        penalties = np.where(self.square, values * values, values * (values - 1) / 2)
        pulls = 0 if self.multipliers is None else values @ (self.multipliers * counted)
        return np.asarray(penalties @ (self.weights * counted) + pulls + rounded(self.floor))

    def ising(self, weights: Floats | None = None, shifts: Floats | float = 0.0) -> Ising:
        """The Ising model under the proved weights, exactly; or under others, at `v + shifts`."""
        if weights is None:
            if not self.exact:
                raise LimitError(self.describe_range())
            weights = self.weights
        fields, offset = self._linear(weights, shifts)
        lower, upper, couplings = [NONE], [NONE], [np.zeros(0)]
        for start, block in self._products(weights):
            below = tril(block, start - 1, format="csc").tocsr().tocoo()  # sorted on the way
            lower.append(below.col)
            upper.append(below.row + start)
            couplings.append(below.data)
        columns = np.concatenate(lower), np.concatenate(upper), np.concatenate(couplings)
        return Ising(fields, *columns, offset)

    def _linear(self, weights: Floats, shifts: Floats | float = 0.0) -> tuple[Floats, float]:
        """The fields and the offset."""
        scale = np.where(self.square, 0.25, 0.125) * weights
        terms = self.coefficients.astype(np.float64)
        # With bits (1 + s) / 2, a penalty is `scale * ((terms @ s + centre)^2 - window)`.
        window = ~self.square
        middle = segment_sums(self.coefficients, self.starts) + 2 * self.constants - window
        centre = middle.astype(np.float64) + 2 * shifts
        term_scale = np.repeat(scale, self.sizes) * terms
        fields = np.bincount(self.spins, 2 * term_scale * np.repeat(centre, self.sizes), self.size)
        offset = (
            rounded(self.floor) + (term_scale * terms).sum() + (scale * (centre**2 - window)).sum()
        )
        if self.multipliers is not None:
            halves = np.repeat(self.multipliers, self.sizes) * terms / 2
            fields = fields + np.bincount(self.spins, halves, self.size)
            offset += self.multipliers @ middle / 2
        return fields.astype(np.float64), float(offset)

    @cached_property
    def magnitudes(self) -> Floats:
        """For each row, a bound on the sum of its coefficients' sizes in the Ising model."""
        middle = segment_sums(self.coefficients, self.starts) + 2 * self.constants - ~self.square
        reach = segment_sums(np.abs(self.coefficients), self.starts) + np.abs(middle)
        pulls = 0 if self.multipliers is None else np.abs(self.multipliers) * reach / 2
        return np.where(self.square, 0.25, 0.125) * self.weights * (1.0 * reach) ** 2 + pulls

    @property
    def exact(self) -> bool:
        """Whether doubles hold every coefficient and every energy."""
        return bool(self.magnitudes.sum() + abs(rounded(self.floor)) < EXACT_RANGE)

    def describe_range(self) -> str:
        total = self.magnitudes.sum() + abs(rounded(self.floor))
        return (
            f"the coefficients add up to {total:.2g}, beyond the {EXACT_RANGE:.2g} within "
            "which energies are exact"
        )

    def values(self, reads: Spins) -> Ints:
        """Each row's `v` with all slack at zero, of shape (reads, rows)."""
        bits = (reads.T > 0).astype(np.int64)
        bits[self.size - self.slack :] = 0
        return np.asarray((self.forms @ bits).T + self.constants)

    @cached_property
    def room(self) -> Ints:
        """Some setting of a row's slack makes its penalty vanish if its value is from 0 to this."""
        taken = np.where(self.is_slack, -self.coefficients, 0)
        return segment_sums(taken, self.starts) + ~self.square

    def excess(self, reads: Spins) -> Ints:
        """How far each row's value lies above its room, or below zero: (reads, rows)."""
        values = self.values(reads)
        return values - np.clip(values, 0, self.room)

    def charges(self) -> Costs:
        """The soft rows as costs on spins, of which `i` is node `i + 1`. An origin is a row."""
        rows = np.flatnonzero(~self.hard & (self.sizes <= 2))
        present = self.sizes[rows] > np.arange(2)[:, np.newaxis]  # (2, rows)
        entries = np.where(present, self.starts[rows] + np.arange(2)[:, np.newaxis], -1)
        spins, steps = np.append(self.spins, -1)[entries], np.append(self.coefficients, 0)[entries]
        settings = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
        values = self.constants[rows] + settings @ steps  # (settings, rows)
        distinct = (settings @ ~present) == 0
        row, setting = np.nonzero((distinct & ((values < 0) | (values > self.room[rows]))).T)
        first, second = literal_of(spins[:, row] + 1, present[:, row] & (settings[setting].T == 0))
        rows = rows[row]
        return Costs(
            first, second, self.weights[rows].astype(np.int64), self.levels[rows], rows, NONE
        )

    def with_best_slack(self, reads: Spins) -> Spins:
        """The same reads with their slack, which no atom depends on, at its least energy."""
        terms = self.is_slack
        rows, steps = self.owners[terms], -self.coefficients[terms]
        settled = reads.copy()
        settled[:, self.spins[terms]] = np.where(spell(self.values(reads), rows, steps), 1, -1)
        return settled
