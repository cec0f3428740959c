"""Finding equal rows, and members of sorted sets."""

from __future__ import annotations

import numpy as np

from qdl.arrays import (
    Bools,
    Ints,
    among,
    pack,
    ranges,
    reduce_rows,
    run_starts,
    scrambled,
    segment_sums,
)
from qdl.model.literals import is_negative
from qdl.model.sums import Sums


def first_equal(starts: Ints, keys: Ints, values: Ints, tags: Ints | None = None) -> Ints:
    """For each row, the first one with the same tag, and the same entries in any order."""
    sizes, rows = np.diff(starts), np.arange(len(starts) - 1)
    hashes = segment_sums(scrambled(keys + (values << 32)), starts)
    if tags is not None:
        hashes += scrambled(~tags)
    if (opening := run_starts(np.sort(hashes))).all():
        return rows
    order = np.argsort(hashes)
    first = np.empty_like(rows)
    first[order] = np.minimum.reduceat(order, np.flatnonzero(opening))[np.cumsum(opening) - 1]

    # A row whose hash merely collides stands alone.
    alike = sizes[first] == sizes
    first = np.where(alike if tags is None else alike & (tags[first] == tags), first, rows)
    later = np.flatnonzero(first != rows)
    owners = np.repeat(later, sizes[later])
    mine, theirs = ranges(starts[later], sizes[later]), ranges(starts[first[later]], sizes[later])
    if (keys[mine] != keys[theirs]).any():
        apart = owners * (int(keys.max()) + 1)
        mine = mine[np.argsort(apart + keys[mine], kind="stable")]
        theirs = theirs[np.argsort(apart + keys[theirs], kind="stable")]
    unequal = owners[(keys[mine] != keys[theirs]) | (values[mine] != values[theirs])]
    first[unequal] = unequal
    return first


def oriented(rows: Sums) -> tuple[Sums, Bools]:
    """The rows, some of them negated, so that each one's lowest node is positive; and which."""
    turned = is_negative(reduce_rows(np.minimum, rows.literals, rows.starts))
    return rows.negated(turned), turned


def same_sums(rows: Sums) -> Ints:
    """For each row, the first one over the same sum."""
    return first_equal(rows.starts, rows.literals, rows.weights)


def same_rows(rows: Sums) -> Ints:
    """For each row, the first one over the same sum and with the same bound."""
    return first_equal(rows.starts, rows.literals, rows.weights, rows.bounds)


def meet(rows: Sums, entries: Ints, parts: Sums) -> Bools:
    """Which of these entries have a part that shares a literal with the entry's own row."""
    sought = pack(rows.owners[entries][parts.owners], parts.literals)
    return np.asarray(parts.count(among(np.sort(pack(rows.owners, rows.literals)), sought)) > 0)
