"""Array types, and the few operations on integer columns that every stage shares."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Spins = NDArray[np.int8]

NONE: Ints = np.zeros(0, np.int64)

_KEY_ROOM = 2**62
_ODD = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9], np.uint64).view(np.int64)


class Ragged:
    """Rows of any length, end to end: row `i` has the entries `starts[i]:starts[i + 1]`."""

    starts: Ints

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), self.sizes)


def ones(count: int) -> Ints:
    return np.ones(count, np.int64)


def marks(size: int, places: Ints) -> Bools:
    marked = np.zeros(size, bool)
    marked[places] = True
    return marked


def reduce_rows(operation: np.ufunc, values: Ints, starts: Ints, empty: int = 0) -> Ints:
    """`operation` folded over each `values[starts[i]:starts[i + 1]]`."""
    filled = starts[1:] > starts[:-1]
    if len(values) and filled.all():
        return np.asarray(operation.reduceat(values, starts[:-1]))
    folded = np.full(len(filled), empty, values.dtype)
    if len(values):
        folded[filled] = operation.reduceat(values, starts[:-1][filled])
    return folded


def offsets(counts: Ints | Bools) -> Ints:
    """Where each of some consecutive lists starts, and then where the last one ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(counts, dtype=np.int64)])


def segment_sums(values: Ints | Bools, starts: Ints) -> Ints:
    """The exact sum of each `values[starts[i]:starts[i + 1]]`."""
    return np.diff(offsets(values)[starts])


def row_keys(rows: Ints) -> Ints:
    """One integer for each row of a non-negative table, ordered as the rows are."""
    keys = np.zeros(len(rows), np.int64)
    span = 1
    for column in rows.T:
        radix = int(column.max(initial=0)) + 1
        if span * radix >= _KEY_ROOM:
            distinct, keys = np.unique(keys, return_inverse=True)
            span = len(distinct)
        keys *= radix
        keys += column
        span *= radix
    return keys


def run_starts(ordered: Ints) -> Bools:
    """Where a sorted column takes a new value."""
    starts = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    return starts


def distinct_indices(rows: Ints) -> Ints:
    """The first occurrence of each distinct row, in the rows' sorted order."""
    keys = row_keys(rows)
    order = np.argsort(keys, kind="stable")
    return order[run_starts(keys[order])]


def distinct_rows(rows: Ints) -> Ints:
    """The distinct rows of a non-negative table, sorted."""
    return rows[distinct_indices(rows)]


def number_rows(rows: Ints) -> tuple[Ints, Ints]:
    """The distinct rows of a non-negative table, sorted, and each row's place among them."""
    keys = row_keys(rows)
    span = int(keys.max(initial=-1)) + 1
    if span > 4 * len(keys):
        _, first, places = np.unique(keys, return_index=True, return_inverse=True)
        return rows[first], places
    example = np.full(span, -1)  # dense keys need no sort
    example[keys] = np.arange(len(keys))
    present = example >= 0
    return rows[example[present]], (np.cumsum(present) - 1)[keys]


def rows_in(rows: Ints, table: Ints) -> Bools:
    """Which rows occur in `table`."""
    keys = row_keys(np.concatenate([rows, table]))
    return np.isin(keys[: len(rows)], keys[len(rows) :])


def groups(labels: Ints, count: int) -> list[Ints]:
    """For each label below `count`, where it occurs."""
    ends = np.cumsum(np.bincount(labels, minlength=count))
    return np.split(np.argsort(labels, kind="stable"), ends[:-1])[:count]


def ranges(starts: Ints, counts: Ints) -> Ints:
    """`start, start + 1, ..., start + count - 1` for each pair, end to end."""
    before = np.cumsum(counts) - counts
    indices: Ints = np.repeat(starts - before, counts) + np.arange(counts.sum())
    return indices


def scrambled(values: Ints) -> Ints:
    """A hash of each value. The arithmetic wraps."""
    mixed: Ints = (values + 1) * _ODD[0]
    mixed ^= mixed >> 29
    mixed *= _ODD[1]
    mixed ^= mixed >> 32
    return mixed


def pack(high: Ints, low: Ints) -> Ints:
    """One key for each pair of numbers below 2^31, ordered as the pairs are."""
    return np.asarray((high << 32) + low)


def unpack(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> 32, keys & (2**32 - 1)


def distinct(values: Ints) -> Ints:
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def find(ordered: Ints, sought: Ints) -> Ints:
    """Where each value stands in a sorted column, or -1."""
    if len(ordered) == 0:
        return np.full(len(sought), -1)
    places = np.searchsorted(ordered[:-1], sought)
    return np.where(ordered[places] == sought, places, -1)


def among(ordered: Ints, sought: Ints) -> Bools:
    return find(ordered, sought) >= 0


def owners_of(parts: Sequence[Sized]) -> Ints:
    """For the entries of these parts, end to end, the part that each is from."""
    return np.repeat(np.arange(len(parts)), [len(part) for part in parts])
