"""A row that holds whichever members of its groups are true is dropped."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.model.circuit import Circuit
from qdl.model.edits import drop_rows
from qdl.model.exclusions import Exclusions, by_group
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
    entries, starts, _ = by_group(sums, negate(sums.literals), exclusions.groups)
    weights, least = sums.weights[entries], np.zeros(len(sums), np.int64)
    if len(entries):
        kept = np.add.reduceat(weights, starts) - np.maximum.reduceat(weights, starts)
        np.add.at(least, sums.owners[entries[starts]], kept)

    gained = np.zeros(len(sums), np.int64)
    entries, starts, groups = by_group(sums, sums.literals, exclusions.groups)
    if len(entries):
        whole = np.diff(starts, append=len(entries)) == exclusions.groups.sets.sizes[groups]
        lightest = np.minimum.reduceat(sums.weights[entries], starts)
        np.add.at(
            gained, sums.owners[entries[starts]], lightest * (whole & exclusions.exact[groups])
        )
    return np.asarray(np.maximum(least, gained * gains))
