"""Bounded integers in binary: powers of two, and then what remains of the bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Bools, Ints, offsets, ranges
from qdl.encode.completion.intervals import Intervals


def binary_weights(spans: Ints, first: int = 1) -> tuple[Ints, Ints]:
    """For each span, weights whose subset sums run from 0 to it in steps of at most `first`.

    Returns the number of weights for each span, and the weights end to end.
    """
    counts = np.frexp((spans + first - 1) // first)[1].astype(np.int64)
    place = ranges(np.zeros(len(spans), np.int64), counts)
    before = first * ((1 << place) - 1)
    return counts, np.minimum(first << place, np.repeat(spans, counts) - before)


def spell(values: Ints, owners: Ints, weights: Ints) -> Bools:
    """From integers, of shape (reads, integers), to their bits: (reads, bits).

    Bit `i` belongs to the integer `owners[i]`. Greed from an integer's last bit is exact.
    """
    left, bits = values.copy(), np.zeros((len(values), len(owners)), bool)
    place = np.searchsorted(owners, owners, side="right") - np.arange(len(owners))
    for back in range(1, int(place.max(initial=0)) + 1):
        bit = np.flatnonzero(place == back)
        bits[:, bit] = taken = left[:, owners[bit]] >= weights[bit]
        left[:, owners[bit]] -= taken * weights[bit]
    return bits


@dataclass(frozen=True, eq=False)
class Digits:
    """New nodes, from `first` on, that spell each integer `forms @ x - bases` over earlier ones."""

    forms: csr_array
    bases: Ints
    first: int
    counts: Ints
    """The number of bits of each integer."""
    weights: Ints

    @classmethod
    def of(cls, forms: csr_array, least: Ints, most: Ints) -> Digits:
        return cls(forms, least, forms.shape[1], *binary_weights(most - least))

    def sums(self, grouping: Ints | None = None) -> csr_array:
        """The integers as forms over the new nodes; or sums of them, by these offsets."""
        starts, stop = offsets(self.counts), self.first + len(self.weights)
        starts = starts if grouping is None else starts[grouping]
        entries = self.weights, np.arange(self.first, stop), starts
        return csr_array(entries, shape=(len(starts) - 1, stop))

    def bits(self, values: Bools) -> Bools:
        """From the earlier nodes, of shape (reads, nodes), to the new ones."""
        totals = (self.forms @ values[:, : self.first].T).T - self.bases
        return spell(totals, np.repeat(np.arange(len(self.counts)), self.counts), self.weights)


@dataclass(frozen=True, eq=False)
class Split:
    """The form of each of `wholes` is `base` times that of its rest, plus those of its links.

    Link `i` ties the integer `i` of the digits to a part of the whole `owners[i]`.
    """

    wholes: Intervals
    rests: Intervals
    links: Intervals
    owners: Ints
    digits: Digits
    base: int

    @property
    def gadget(self) -> str:
        return "chunks" if self.base == 1 else "carries"
