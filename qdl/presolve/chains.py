"""Charged ORs that contain each other are an integer in order encoding: each reads the next."""

from __future__ import annotations

import numpy as np

from qdl.arrays import among, distinct, pack, reduce_rows
from qdl.model.circuit import Circuit
from qdl.model.edits import redefine
from qdl.model.literals import negate


def chains(circuit: Circuit) -> Circuit | None:
    charged = np.append(circuit.costs.first, negate(circuit.costs.first))
    ors = distinct(charged[circuit.disjunctive[charged]])
    if len(ors) < 2:
        return None
    # The links of one chain share its most frequent literal.
    rows = circuit.definitions(ors)
    frequency = np.bincount(rows.literals)[rows.literals]
    shared = reduce_rows(np.maximum, pack(frequency, rows.literals), rows.starts)
    order = np.lexsort((rows.sizes, shared))
    inner, outer = order[:-1], order[1:]
    likely = (shared[inner] == shared[outer]) & (rows.sizes[inner] < rows.sizes[outer])
    inner, outer = inner[likely], outer[likely]

    smaller, larger = rows.take(inner), rows.take(outer)
    listed = np.sort(pack(smaller.owners, smaller.literals))
    common = among(listed, pack(larger.owners, larger.literals))
    nested = larger.count(common) == smaller.sizes
    if not nested.any():
        return None
    links = larger.keeping(~common).extended(ors[inner]).where(nested)
    return redefine(circuit, ors[outer[nested]], links)
