"""A clause on a gate says only that it is violated. As a big-M row, it says by how much."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, segment_sums
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import is_negative, literal_of
from qdl.model.sums import Sums

_COPIES = 2
"""The most clauses that one gate is written into."""
_LONGEST = 4
"""The longest such clause."""


def open_clauses(model: ConstraintModel) -> tuple[ConstraintModel, Sums]:
    """The model without its clauses `other or gate`, and rows `sum + bound * other >= bound`."""
    rows, definitions, first = model.rows, model.definitions, 1 + model.choices
    least = segment_sums(np.minimum(rows.coefficients, 0), rows.starts)
    most = segment_sums(np.maximum(rows.coefficients, 0), rows.starts)
    rising, falling = (
        (rows.low == least + 1) & (rows.high >= most),
        (rows.high == most - 1) & (rows.low <= least),
    )
    clause = (rising | falling) & (most - least == rows.sizes) & (rows.sizes <= _LONGEST)
    literals = literal_of(rows.nodes, (rows.coefficients > 0) != rising[rows.owners])

    # Each clause opens its widest gate.
    width = np.zeros(model.size, np.int64)
    width[first:] = np.where(definitions.loops < 0, definitions.gates.sizes, 0)
    width[np.bincount(rows.nodes, minlength=model.size) > _COPIES] = 0
    entries = np.flatnonzero(clause[rows.owners] & (width[rows.nodes] > 2))
    entries = entries[np.lexsort((-width[rows.nodes[entries]], rows.owners[entries]))]
    opened, places = np.unique(rows.owners[entries], return_index=True)
    entries = entries[places]
    gates = definitions.gates.take(rows.nodes[entries] - first).negated(
        is_negative(literals[entries])
    )

    gone = np.zeros(len(rows), bool)
    gone[opened] = True
    others_in = gone[rows.owners]
    others_in[entries] = False
    owner_rows: Ints = np.searchsorted(opened, rows.owners[others_in])
    owners = np.concatenate([gates.owners, owner_rows])
    order = np.argsort(owners, kind="stable")
    written = Sums(
        np.searchsorted(owners[order], np.arange(len(opened) + 1)),
        np.concatenate([gates.literals, literals[others_in]])[order],
        np.concatenate([gates.weights, np.maximum(gates.bounds, 1)[owner_rows]])[order],
        gates.bounds,
    )
    kept = ~gone[rows.owners]
    others = replace(
        rows,
        starts=np.append(0, np.cumsum(rows.sizes[~gone])),
        nodes=rows.nodes[kept],
        coefficients=rows.coefficients[kept],
        low=rows.low[~gone],
        high=rows.high[~gone],
        origins=rows.origins[~gone],
    )
    return replace(model, rows=others), written
