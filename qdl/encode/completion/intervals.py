"""Demands as intervals on linear forms, with the two sides of one form brought together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from qdl.arrays import Bools, Ints, segment_sums
from qdl.encode.completion.demands import HARD, Demands
from qdl.model.literals import literal_of
from qdl.model.matching import first_equal
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Intervals:
    """`low <= forms @ x <= high` over bits `x`, to be enforced or charged for."""

    forms: csr_array
    low: Ints
    high: Ints
    costs: Ints
    levels: Ints
    sources: Ints

    def __len__(self) -> int:
        return len(self.low)

    @cached_property
    def starts(self) -> Ints:
        return np.asarray(self.forms.indptr, np.int64)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def least(self) -> Ints:
        """The smallest value that each form can take."""
        return segment_sums(np.minimum(self.forms.data, 0), self.starts)

    @cached_property
    def most(self) -> Ints:
        return segment_sums(self.forms.data, self.starts) - self.least

    def sides(self) -> tuple[Sums, Sums]:
        """The lower and the upper side of each, over the literals of nodes."""
        literals, terms = literal_of(self.forms.indices.astype(np.int64)), self.forms.data
        lower = Sums.signed(self.starts, literals, terms, self.low)
        return lower, Sums.signed(self.starts, literals, -terms, -self.high)

    def where(self, kept: Bools) -> Intervals:
        if kept.all():
            return self
        forms = self.forms[np.flatnonzero(kept)]
        columns = self.low, self.high, self.costs, self.levels, self.sources
        return Intervals(forms, *(column[kept] for column in columns))

    @classmethod
    def join(cls, parts: Sequence[Intervals]) -> Intervals:
        """The rows of all parts, over the nodes of the widest."""
        width = max(part.forms.shape[1] for part in parts)
        forms = [
            csr_array((part.forms.data, part.forms.indices, part.starts), (len(part), width))
            for part in parts
        ]
        return cls(
            vstack(forms, format="csr"),
            np.concatenate([part.low for part in parts]),
            np.concatenate([part.high for part in parts]),
            np.concatenate([part.costs for part in parts]),
            np.concatenate([part.levels for part in parts]),
            np.concatenate([part.sources for part in parts]),
        )


def to_intervals(demands: Demands, nodes: int) -> Intervals:
    """One interval for each form, within the form's reach. One that cannot hold is `1 <= 0 x`."""
    rows = demands.rows
    forms, constants = rows.linear(nodes)
    low, high = rows.bounds - constants, rows.totals - demands.spare - constants

    # With its first coefficient positive, a form looks the same from both of its sides.
    flipped = np.append(forms.data, 0)[forms.indptr[:-1]] < 0
    forms.data *= np.repeat(np.where(flipped, -1, 1), np.diff(forms.indptr))
    low, high = np.where(flipped, -high, low), np.where(flipped, -low, high)
    intervals = Intervals(forms, low, high, demands.costs, demands.levels, demands.sources)
    np.maximum(low, intervals.least, out=low)
    np.minimum(high, intervals.most, out=high)

    alone = np.where(demands.levels == HARD, -1, np.arange(len(demands)))
    original = first_equal(intervals.starts, forms.indices.astype(np.int64), forms.data, alone)
    copies = np.flatnonzero(original != np.arange(len(intervals)))
    np.maximum.at(low, original[copies], low[copies])
    np.minimum.at(high, original[copies], high[copies])
    impossible = low > high
    kept = impossible | (low > intervals.least) | (high < intervals.most)
    kept[copies] = False
    if impossible.any():
        forms.data[np.repeat(impossible, intervals.sizes)] = 0
        forms.eliminate_zeros()
        low[impossible] = high[impossible] = 1
        intervals = Intervals(forms, low, high, demands.costs, demands.levels, demands.sources)
    return intervals.where(kept)
