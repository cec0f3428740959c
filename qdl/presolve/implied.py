"""A row that holds whichever members of its groups are true is dropped."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, pack, run_starts, unpack
from qdl.model.circuit import Circuit
from qdl.model.edits import drop_rows
from qdl.model.exclusions import Exclusions
from qdl.model.literals import negate
from qdl.model.sums import Sums


def implied(circuit: Circuit) -> Circuit | None:
    exclusions, rows = circuit.exclusions, circuit.required.rows
    if len(exclusions.groups.sets) == 0:
        return None
    # A group is never dropped here, nor the clause that makes it exact.
    tried = np.flatnonzero(~exclusions.counted & ~(rows.is_clause & (rows.sizes == 2)))
    sums = rows.take(tried)
    needless = _least(sums, exclusions, ~sums.is_clause) >= sums.bounds
    dropped = np.append(
        tried[needless], exclusions.binary[exclusions.grouped(*exclusions.conflicts)]
    )
    return drop_rows(circuit, dropped) if len(dropped) else None


def _least(sums: Sums, exclusions: Exclusions, gains: Bools) -> Ints:
    """A lower bound on each sum. A group lets one literal fail, or for `gains` makes one hold."""
    entries, starts, _ = _by_group(sums, negate(sums.literals), exclusions)
    weights, least = sums.weights[entries], np.zeros(len(sums), np.int64)
    if len(entries):
        kept = np.add.reduceat(weights, starts) - np.maximum.reduceat(weights, starts)
        np.add.at(least, sums.owners[entries[starts]], kept)

    gained = np.zeros(len(sums), np.int64)
    entries, starts, groups = _by_group(sums, sums.literals, exclusions)
    if len(entries):
        whole = np.diff(starts, append=len(entries)) == exclusions.groups.sets.sizes[groups]
        lightest = np.minimum.reduceat(sums.weights[entries], starts)
        np.add.at(
            gained, sums.owners[entries[starts]], lightest * (whole & exclusions.exact[groups])
        )
    return np.asarray(np.maximum(least, gained * gains))


def _by_group(sums: Sums, literals: Ints, exclusions: Exclusions) -> tuple[Ints, Ints, Ints]:
    """Entries by row and group, where each run starts, and its group.

    An entry goes with the group that holds most of its row.
    """
    entries, groups = exclusions.groups.of(literals)
    keys = pack(sums.owners[entries], groups)
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(counts[which] > 1)
    best = shared[np.argsort(pack(entries[shared], -counts[which[shared]]), kind="stable")]
    best = best[run_starts(entries[best])]
    best = best[np.argsort(keys[best], kind="stable")]
    starts = np.flatnonzero(run_starts(keys[best]))
    return entries[best], starts, unpack(keys[best[starts]])[1]
