"""Demands as intervals on linear forms, with the two sides of one form brought together."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from qdl.arrays import Bools, Ints, ranges, run_starts
from qdl.constrain.sums import ones, reduce_rows
from qdl.encode.completion.demands import HARD, Demands
from qdl.ground.asp.rules import offsets, segment_sums

_LONGEST = 1_024
"""The most terms of a form whose square is written out, at a coupler for each pair."""
_PAIR_BUDGET = 20_000_000
"""The most couplers that the forms longer than `_CHUNK` may take in all."""
_CHUNK = 16


@dataclass(frozen=True, eq=False)
class Intervals:
    """`low <= forms @ x <= high` over bits `x`, to be enforced or charged for."""

    forms: csr_array
    low: Ints
    high: Ints
    costs: Ints
    levels: Ints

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

    def where(self, kept: Bools) -> Intervals:
        if kept.all():
            return self
        forms = self.forms[np.flatnonzero(kept)]
        return Intervals(
            forms, self.low[kept], self.high[kept], self.costs[kept], self.levels[kept]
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
    intervals = Intervals(forms, low, high, demands.costs, demands.levels)
    np.maximum(low, intervals.least, out=low)
    np.minimum(high, intervals.most, out=high)

    original = _first_alike(intervals)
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
        intervals = Intervals(forms, low, high, demands.costs, demands.levels)
    return _shortened(intervals.where(kept))


def _first_alike(intervals: Intervals) -> Ints:
    """For each hard row, the first hard row with the same form; for a soft row, itself."""
    forms, starts, sizes = intervals.forms, intervals.starts, intervals.sizes
    original = np.arange(len(intervals))
    hard = np.flatnonzero(intervals.levels == HARD)
    # The hash only proposes pairs; they are then compared term by term.
    mixed = (forms.indices.astype(np.int64) + (forms.data << 32)) * 0x2545F4914F6CDD1D
    mixed ^= mixed >> 29
    hashes = reduce_rows(np.add, mixed * 0x5851F42D4C957F2D ^ (mixed >> 17), starts)[hard]
    if run_starts(np.sort(hashes)).all():
        return original
    order = np.argsort(hashes)
    opening = run_starts(hashes[order])
    rows = hard[order]
    firsts = np.minimum.reduceat(rows, np.flatnonzero(opening))[np.cumsum(opening) - 1]
    proposed = (firsts != rows) & (sizes[firsts] == sizes[rows])
    rows, firsts = rows[proposed], firsts[proposed]
    mine, theirs = ranges(starts[rows], sizes[rows]), ranges(starts[firsts], sizes[rows])
    differ = (forms.indices[mine] != forms.indices[theirs]) | (
        forms.data[mine] != forms.data[theirs]
    )
    same = segment_sums(differ.astype(np.int64), offsets(sizes[rows])) == 0
    original[rows[same]] = firsts[same]
    return original


def binary_weights(spans: Ints, first: int = 1) -> tuple[Ints, Ints]:
    """For each span, weights whose subset sums run from 0 to it in steps of at most `first`.

    Returns the number of weights for each span, and the weights end to end.
    """
    counts = np.frexp((spans + first - 1) // first)[1].astype(np.int64)
    place = ranges(np.zeros(len(spans), np.int64), counts)
    before = first * ((1 << place) - 1)
    return counts, np.minimum(first << place, np.repeat(spans, counts) - before)


def _shortened(intervals: Intervals) -> Intervals:
    """The same constraints, with each overlong form summed chunk by chunk into new nodes."""
    sizes = intervals.sizes
    pairs = np.square(sizes[sizes > _CHUNK], dtype=float).sum() / 2
    longest = _LONGEST if pairs <= _PAIR_BUDGET else 2 * _CHUNK
    if sizes.max(initial=0) <= longest:
        return intervals
    candidates = np.ones(len(intervals), bool)
    while (
        long := candidates & (intervals.sizes > np.maximum(longest, 2 * _chunk(intervals)))
    ).any():
        intervals = _chunked(intervals.where(~long), intervals.where(long))
        candidates = np.arange(len(intervals)) >= len(intervals) - long.sum()
    return intervals


def _chunk(intervals: Intervals) -> Ints:
    """A length for each form's chunks, at least twice that of a chunk's sum in binary."""
    largest = reduce_rows(np.maximum, np.abs(intervals.forms.data), intervals.starts, 1)
    return _CHUNK + 2 * (np.frexp(largest)[1].astype(np.int64) - 1)


def _chunked(short: Intervals, long: Intervals) -> Intervals:
    """`short`, then an equation for each chunk of `long`, then `long` over the chunks' sums."""
    nodes = long.forms.shape[1]
    chunk = _chunk(long)
    pieces = -(-long.sizes // chunk)
    parent = np.repeat(np.arange(len(long)), pieces)
    within = ranges(np.zeros(len(long), np.int64), pieces)
    starts = np.append(long.starts[parent] + chunk[parent] * within, long.starts[-1])
    terms = long.forms.data
    least = segment_sums(np.minimum(terms, 0), starts)
    most = segment_sums(np.maximum(terms, 0), starts)

    # A chunk of a hard row can only take the values that the other chunks can make up for.
    hard = (long.levels == HARD)[parent]
    base = np.where(hard, np.maximum(least, most - (long.most - long.low)[parent]), least)
    top = np.where(hard, np.minimum(most, least + (long.high - long.least)[parent]), most)
    counts, weights = binary_weights(top - base)
    fresh = nodes + np.arange(len(weights))
    width = nodes + len(weights)
    chunks = csr_array((terms, long.forms.indices, starts), shape=(len(parent), width))
    partial = csr_array((weights, fresh, offsets(counts)), shape=(len(parent), width))
    summed = csr_array((weights, fresh, offsets(counts)[offsets(pieces)]), shape=(len(long), width))
    carried = segment_sums(base, offsets(pieces))
    others = short.forms.copy()
    others.resize(len(short), width)
    return Intervals(
        vstack([others, chunks - partial, summed], format="csr"),
        np.concatenate([short.low, base, long.low - carried]),
        np.concatenate([short.high, base, long.high - carried]),
        np.concatenate([short.costs, 0 * base, long.costs]),
        np.concatenate([short.levels, HARD * ones(len(base)), long.levels]),
    )
