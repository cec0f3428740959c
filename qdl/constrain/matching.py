"""Finding equal rows, and members of sorted sets."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, ranges, run_starts
from qdl.ground.asp.rules import segment_sums

_ODD = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9], np.uint64).view(np.int64)


def scrambled(values: Ints) -> Ints:
    """A hash of each value. The arithmetic wraps."""
    mixed: Ints = (values + 1) * _ODD[0]
    mixed ^= mixed >> 29
    mixed *= _ODD[1]
    mixed ^= mixed >> 32
    return mixed


def first_equal(starts: Ints, keys: Ints, values: Ints, tags: Ints | None = None) -> Ints:
    """For each row, the first one with the same entries, in the same order, and the same tag."""
    sizes, rows = np.diff(starts), np.arange(len(starts) - 1)
    hashes = segment_sums(scrambled(keys + (values << 32)), starts)
    if tags is not None:
        hashes += scrambled(~tags)
    order = np.argsort(hashes)
    opening = run_starts(hashes[order])
    if opening.all():
        return rows
    first = np.empty_like(rows)
    first[order] = np.minimum.reduceat(order, np.flatnonzero(opening))[np.cumsum(opening) - 1]

    # A row whose hash merely collides stands alone.
    alike = sizes[first] == sizes
    first = np.where(alike if tags is None else alike & (tags[first] == tags), first, rows)
    later = np.flatnonzero(first != rows)
    mine, theirs = ranges(starts[later], sizes[later]), ranges(starts[first[later]], sizes[later])
    differs = (keys[mine] != keys[theirs]) | (values[mine] != values[theirs])
    unequal = np.repeat(later, sizes[later])[differs]
    first[unequal] = unequal
    return first


def find(ordered: Ints, sought: Ints) -> Ints:
    """Where each value stands in a sorted column, or -1."""
    if len(ordered) == 0:
        return np.full(len(sought), -1)
    places = np.searchsorted(ordered[:-1], sought)
    return np.where(ordered[places] == sought, places, -1)


def among(ordered: Ints, sought: Ints) -> Bools:
    return find(ordered, sought) >= 0
