"""Array types, and the few operations on integer columns that every stage shares."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Spins = NDArray[np.int8]

_KEY_ROOM = 2**62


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
