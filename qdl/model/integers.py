"""Integers: the sums that gates test, each with its domain and its literals `x >= k` and `x = k`.

An integer is one fixed weighted sum of bits, and `x >= k` is a gate on that sum. That is also all
that a proof knows of it, since Lean's calculus has only bits. Which spins stand for it is up to
the encoder.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints, Ragged, marks, offsets
from qdl.model.gates import Network
from qdl.model.literals import FALSE, TRUE, literal_of, negate
from qdl.model.matching import oriented, same_sums
from qdl.model.sums import Sums

_BITSET = 2**22
"""The largest sum whose values are listed as the bits of one integer."""


@dataclass(frozen=True, eq=False)
class Integers(Ragged):
    """Integer `i` is the sum `sums[i]`, and has the places `starts[i]:starts[i + 1]`.

    The order literal `literals[p]` of a place is true when its integer reaches `thresholds[p]`.
    An integer's first place has the true literal and the least value of its domain. Its last has
    the false one, just above the domain. The others have plain gates, by rising threshold.
    """

    network: Network
    sums: Sums
    starts: Ints
    literals: Ints
    thresholds: Ints

    @classmethod
    def of(cls, network: Network, required: Sums) -> Integers:
        """The sums that a gate other than an AND or an OR reads, within the `required` rows."""
        outputs = literal_of(network.gates.outputs)
        logical = network.disjunctive[outputs] | network.conjunctive[outputs]
        proper = network.plain[outputs] & ~logical & (network.widths[outputs] > 0)
        if not proper.any():
            return cls(network, Sums.join([]), offsets(NONE), NONE, NONE)
        lengths = marks(int(network.widths.max()) + 2, network.widths[outputs[proper]])
        others = logical & lengths[network.widths[outputs]]
        tests = np.concatenate([outputs[proper], outputs[others]])
        required = required.where(lengths.take(required.sizes, mode="clip"))
        rows, turned = oriented(Sums.join([network.definitions(tests), required]))
        first = same_sums(rows)
        leaders = np.unique(first[: proper.sum()])
        integer = np.full(len(rows), -1)
        integer[leaders] = np.arange(len(leaders))
        integer, is_gate = integer[first], np.arange(len(rows)) < len(tests)

        sums = rows.take(leaders)
        least, above = np.zeros(len(sums), np.int64), sums.totals + 1
        floors, ceilings = ((integer >= 0) & ~is_gate & side for side in (~turned, turned))
        np.maximum.at(least, integer[floors], rows.bounds[floors])
        np.minimum.at(above, integer[ceilings], rows.bounds[ceilings])

        gates = np.flatnonzero((integer >= 0) & is_gate)
        gates = gates[np.lexsort((rows.bounds[gates], integer[gates]))]
        starts = offsets(np.bincount(integer[gates]) + 2)
        literals, thresholds = np.full(starts[-1], FALSE), np.repeat(above, np.diff(starts))
        literals[starts[:-1]], thresholds[starts[:-1]] = TRUE, least
        places = np.arange(len(gates)) + 2 * integer[gates] + 1
        literals[places] = negate(tests[gates], turned[gates])
        thresholds[places] = rows.bounds[gates]
        return cls(network, replace(sums, bounds=least), starts, literals, thresholds)

    @cached_property
    def counts(self) -> Ints:
        """How many gates each integer has."""
        return self.sizes - 2

    @cached_property
    def gated(self) -> Ints:
        """The places that have a gate."""
        return np.flatnonzero(self.literals > FALSE)

    @cached_property
    def places(self) -> Ints:
        """The place of each literal that is an order literal, and -1 for the others."""
        places = np.full(2 * self.network.size, -1)
        places[self.literals[self.gated]] = self.gated
        return places

    def place_of(self, literals: Ints) -> Ints:
        """The place of each of these literals or of its negation, or -1."""
        return np.maximum(self.places[literals], self.places[negate(literals)])

    def tests(self, places: Ints) -> Sums:
        """The row `x >= k` of each of these places."""
        return replace(self.sums.take(self.owners[places]), bounds=self.thresholds[places])

    @cached_property
    def intervals(self) -> tuple[Ints, Ints]:
        """For each literal that means `j <= x < k`, the places of `j` and `k`; else -1.

        That includes the order literals, their negations, and the literals `x = k`.
        """
        network, places = self.network, self.gated
        low, high = np.full((2, 2 * network.size), -1)
        reached, integer = self.literals[places], self.owners[places]
        low[reached], high[reached] = places, self.starts[integer + 1] - 1
        low[negate(reached)], high[negate(reached)] = self.starts[integer], places

        both = np.flatnonzero(network.conjunctive & (network.widths == 2) & (low < 0))
        one, other = network.definitions(both).literals.reshape(-1, 2).T
        lows, highs = np.maximum(low[one], low[other]), np.minimum(high[one], high[other])
        meet = (highs > lows) & (lows >= 0)
        low[both[meet]], high[both[meet]] = lows[meet], highs[meet]
        return low, high

    def are_extremes(self, literals: Ints) -> Bools:
        """Which of these gates test the largest or least of several integers with many gates.

        "Some load is 9 or more" is one. The encoder makes one integer of all such gates, provided
        that none has been taken apart.
        """
        if not len(self):
            return np.zeros(len(literals), bool)
        rows = self.network.definitions(literals)
        places = self.place_of(rows.literals)
        integer = self.owners[places]
        several = rows.count(integer != integer[rows.starts[rows.owners]]) > 0
        return np.asarray(several & (rows.count((places < 0) | (self.counts[integer] < 3)) == 0))

    def values(self, integer: int) -> Ints | None:
        """The values of a domain that its sum can take, unless they far outnumber its gates."""
        weights = self.sums.weights[self.sums.starts[integer] : self.sums.starts[integer + 1]]
        if (values := subset_sums(weights, 64 + 64 * int(self.counts[integer]))) is None:
            return None
        least, above = self.thresholds[[self.starts[integer], self.starts[integer + 1] - 1]]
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
