"""Conjunctions that say in which intervals two sums lie."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints, pack, reduce_rows, run_starts
from qdl.model.integers import Integers
from qdl.model.sums import Sums

WIDEST = 4
"""The most conjuncts of a box: two order literals of each integer."""


@dataclass(frozen=True, eq=False)
class Boxes:
    """The conjunction `i` holds in the cells `low[:, i]` to `high[:, i] - 1` of `pairs[:, i]`.

    Cell `c` of an integer is where its place `c` is the last with a true literal.
    """

    found: Bools
    """Which of the conjunctions are boxes."""
    pairs: Ints
    low: Ints
    high: Ints

    @classmethod
    def of(cls, integers: Integers, conjunctions: Sums) -> Boxes:
        starts, owners = conjunctions.starts, conjunctions.owners
        lows, highs = (ends[conjunctions.literals] for ends in integers.intervals)
        integer = integers.owners[lows]
        pairs = np.stack([reduce_rows(end, integer, starts) for end in (np.minimum, np.maximum)])
        sides = integer == pairs[:, owners]
        found = (conjunctions.count((lows < 0) | ~sides.any(axis=0)) == 0) & (pairs[0] < pairs[1])
        top = len(integers.literals)
        low = np.stack([reduce_rows(np.maximum, lows * side, starts) for side in sides])
        high = np.stack([reduce_rows(np.minimum, np.where(s, highs, top), starts) for s in sides])
        first = integers.starts[pairs]
        return cls(found, pairs, low - first, np.maximum(high, low) - first)

    @property
    def keys(self) -> Ints:
        """One number for each pair of integers."""
        return pack(*self.pairs)


def gathered(keys: Ints, among: Ints, fewest: int) -> Iterator[Ints]:
    """The places `among` that share a key, for each key with enough of them."""
    among = among[np.argsort(keys[among], kind="stable")]
    starts = np.append(np.flatnonzero(run_starts(keys[among])), len(among))
    for run in np.flatnonzero(np.diff(starts) >= fewest).tolist():
        yield among[starts[run] : starts[run + 1]]
