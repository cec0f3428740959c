"""Thresholds over one sum, in order, and the literals that say in which interval the sum lies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints, marks, offsets
from qdl.model.circuit import Circuit
from qdl.model.literals import FALSE, TRUE
from qdl.model.matching import oriented, same_sums
from qdl.model.sums import Sums

_BITSET = 2**22
"""The largest sum whose values are listed as the bits of one integer."""


@dataclass(frozen=True, eq=False)
class Ladders:
    """Ladder `i` has the rungs `starts[i]:starts[i + 1]`, each true when its sum reaches a height.

    Its first rung is the true literal, at the least height that the required rows allow. Its last
    is the false one, just above the most. The others are plain gates, by rising height.
    """

    circuit: Circuit
    sums: Sums
    starts: Ints
    rungs: Ints
    heights: Ints

    @classmethod
    def of(cls, circuit: Circuit) -> Ladders | None:
        """A ladder for each sum that a gate other than an AND or an OR reads, if there is one."""
        outputs = 2 * circuit.gates.outputs
        logical = circuit.disjunctive[outputs] | circuit.conjunctive[outputs]
        proper = circuit.plain[outputs] & ~logical & (circuit.widths[outputs] > 0)
        if not proper.any():
            return None
        lengths = marks(int(circuit.widths.max()) + 2, circuit.widths[outputs[proper]])
        others = logical & lengths[circuit.widths[outputs]]
        literals = np.concatenate([outputs[proper], outputs[others]])
        required = circuit.required.rows
        required = required.where(lengths.take(required.sizes, mode="clip"))
        rows, turned = oriented(Sums.join([circuit.definitions(literals), required]))
        first = same_sums(rows)
        leaders = np.unique(first[: proper.sum()])
        ladder = np.full(len(rows), -1)
        ladder[leaders] = np.arange(len(leaders))
        ladder, is_gate = ladder[first], np.arange(len(rows)) < len(literals)

        sums = rows.take(leaders)
        least, above = np.zeros(len(sums), np.int64), sums.totals + 1
        floors, ceilings = ((ladder >= 0) & ~is_gate & side for side in (~turned, turned))
        np.maximum.at(least, ladder[floors], rows.bounds[floors])
        np.minimum.at(above, ladder[ceilings], rows.bounds[ceilings])

        gates = np.flatnonzero((ladder >= 0) & is_gate)
        gates = gates[np.lexsort((rows.bounds[gates], ladder[gates]))]
        starts = offsets(np.bincount(ladder[gates]) + 2)
        rungs, heights = np.full(starts[-1], FALSE), np.repeat(above, np.diff(starts))
        rungs[starts[:-1]], heights[starts[:-1]] = TRUE, least
        places = np.arange(len(gates)) + 2 * ladder[gates] + 1
        rungs[places], heights[places] = literals[gates] ^ turned[gates], rows.bounds[gates]
        return cls(circuit, replace(sums, bounds=least), starts, rungs, heights)

    @cached_property
    def counts(self) -> Ints:
        """How many gates each ladder has."""
        return np.diff(self.starts) - 2

    @cached_property
    def owners(self) -> Ints:
        """The ladder of each rung."""
        return np.repeat(np.arange(len(self.sums)), self.counts + 2)

    @cached_property
    def places(self) -> Ints:
        """The rung that each literal is, or -1."""
        places = np.full(2 * self.circuit.size, -1)
        places[self.rungs] = np.arange(len(self.rungs))
        places[[TRUE, FALSE]] = -1
        return places

    @cached_property
    def intervals(self) -> tuple[Ints, Ints]:
        """For each literal that means "this rung and not that later one", the two; else -1."""
        circuit, gates = self.circuit, np.flatnonzero(self.rungs > FALSE)
        low, high = np.full((2, 2 * circuit.size), -1)
        rungs, ladder = self.rungs[gates], self.owners[gates]
        low[rungs], high[rungs] = gates, self.starts[ladder + 1] - 1
        low[rungs ^ 1], high[rungs ^ 1] = self.starts[ladder], gates

        both = np.flatnonzero(circuit.conjunctive & (circuit.widths == 2) & (low < 0))
        one, other = circuit.definitions(both).literals.reshape(-1, 2).T
        lows, highs = np.maximum(low[one], low[other]), np.minimum(high[one], high[other])
        meet = (highs > lows) & (lows >= 0)
        low[both[meet]], high[both[meet]] = lows[meet], highs[meet]
        return low, high

    def are_levels(self, literals: Ints) -> Bools:
        """Which of these gates join rungs of several long ladders, as "some load is 9 or more".

        The encoder gives all such levels one integer, provided that none has been taken apart.
        """
        rows = self.circuit.definitions(literals)
        places = np.maximum(self.places[rows.literals], self.places[rows.literals ^ 1])
        ladder = self.owners[places]
        several = rows.count(ladder != ladder[rows.starts[rows.owners]]) > 0
        return np.asarray(several & (rows.count((places < 0) | (self.counts[ladder] < 3)) == 0))

    def values(self, ladder: int) -> Ints | None:
        """The allowed values that a sum can take, unless they are far more than its rungs."""
        weights = self.sums.weights[self.sums.starts[ladder] : self.sums.starts[ladder + 1]]
        if (values := subset_sums(weights, 64 + 64 * int(self.counts[ladder]))) is None:
            return None
        least, above = self.heights[[self.starts[ladder], self.starts[ladder + 1] - 1]]
        return np.asarray(values[(values >= least) & (values < above)])


def subset_sums(weights: Ints, most: int) -> Ints | None:
    """All that some of these weights add up to, in order, unless that is far over `most` values."""
    total = int(weights.sum())
    if total <= min(_BITSET, 64 * most):
        bits = 1
        for weight in weights.tolist():
            bits |= bits << weight
        packed = np.frombuffer(bits.to_bytes(total // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(packed, bitorder="little"))
    values = np.zeros(1, np.int64)
    for weight in weights.tolist():
        if len(values := np.union1d(values, values + weight)) > most:
            return None
    return values
