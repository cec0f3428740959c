"""Long sums in chunks, so that their couplers stay linear in their length."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Ints, offsets, ranges, reduce_rows, segment_sums
from qdl.encode.completion.binary import Digits, Split
from qdl.encode.completion.intervals import Intervals

_LONGEST = 1_024
"""The most terms of a form whose square is written out, at a coupler for each pair."""
_PAIR_BUDGET = 20_000_000
"""The most couplers that the unchunked forms longer than `_CHUNK` may take in all."""
_CHUNK = 16


def shortened(intervals: Intervals) -> tuple[Intervals, list[Split]]:
    """The same constraints, with each overlong form summed chunk by chunk into new nodes."""
    sizes, longest = intervals.sizes, _LONGEST
    pairs = np.square(sizes, dtype=float) / 2
    while (
        longest > 2 * _CHUNK and pairs[(sizes > _CHUNK) & (sizes <= longest)].sum() > _PAIR_BUDGET
    ):
        longest //= 2
    splits: list[Split] = []
    candidates = sizes > longest
    while candidates.any():
        long = candidates & (intervals.sizes > np.maximum(longest, 2 * _chunk(intervals)))
        if not long.any():
            break
        splits.append(split := _chunked(intervals.where(long)))
        intervals = Intervals.join([intervals.where(~long), split.links, split.rests])
        candidates = np.arange(len(intervals)) >= len(intervals) - len(split.rests)
    return intervals, splits


def _chunk(intervals: Intervals) -> Ints:
    """A length for each form's chunks, at least twice that of a chunk's sum in binary.

    Chunks of `c` of `n` terms, with sums of `b` bits, take about `n c / 2 + (n b / c)^2 / 2`
    couplers. That is least at the cube root of `2 n b^2`.
    """
    largest = reduce_rows(np.maximum, np.abs(intervals.forms.data), intervals.starts, 1)
    shortest = _CHUNK + 2 * (np.frexp(largest)[1] - 1)
    room = np.minimum(intervals.high - intervals.least, intervals.most - intervals.low)
    bits = np.frexp(np.minimum(room, largest * shortest))[1]
    best = np.cbrt(2.0 * intervals.sizes * bits**2)
    return np.asarray(np.clip(best, shortest, 4 * shortest), np.int64)


def _chunked(long: Intervals) -> Split:
    """An equation for each chunk, the rows over the chunks' sums, and those sums."""
    chunk = _chunk(long)
    pieces = -(-long.sizes // chunk)
    parent = np.repeat(np.arange(len(long)), pieces)
    within = ranges(np.zeros(len(long), np.int64), pieces)
    starts = np.append(long.starts[parent] + chunk[parent] * within, long.starts[-1])
    entries = long.forms.data, long.forms.indices, starts
    least = segment_sums(np.minimum(long.forms.data, 0), starts)
    most = segment_sums(np.maximum(long.forms.data, 0), starts)

    # A chunk can only take the values that the other chunks can make up for.
    base = np.maximum(least, most - (long.most - long.low)[parent])
    top = np.minimum(most, least + (long.high - long.least)[parent])
    digits = Digits.of(csr_array(entries, (len(parent), long.forms.shape[1])), base, top)
    sums, carried = digits.sums(), segment_sums(base, offsets(pieces))
    differences = csr_array(entries, sums.shape) - sums
    inherited = long.costs[parent], long.levels[parent], long.sources[parent]
    summed = replace(
        long, forms=digits.sums(offsets(pieces)), low=long.low - carried, high=long.high - carried
    )
    return Split(long, summed, Intervals(differences, base, base, *inherited), parent, digits, 1)
