"""The clause `x or (a and b)` is the clauses `x or a` and `x or b`; and `a or (a and b)` is `a`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.model.circuit import Circuit
from qdl.model.edits import replace_rows
from qdl.model.literals import FALSE, negate
from qdl.model.matching import meet
from qdl.model.sums import Sums

_SHARED = 3
"""The longest conjunction that is spelt out in each of several clauses."""


def distribution(circuit: Circuit) -> Circuit | None:
    absorbed = _absorb(circuit)
    return _distribute(absorbed or circuit) or absorbed


def _absorb(circuit: Circuit) -> Circuit | None:
    rows = circuit.required.rows
    compound = circuit.conjunctive & (circuit.widths <= 2 * _SHARED)
    mixed = np.flatnonzero(rows.is_clause & (rows.count(compound[rows.literals]) > 0))
    rows = rows.take(mixed)
    entries = np.flatnonzero(compound[rows.literals])
    absorbed = entries[meet(rows, entries, circuit.definitions(rows.literals[entries]))]
    if len(absorbed) == 0:
        return None
    literals = rows.literals.copy()
    literals[absorbed] = FALSE
    return replace_rows(
        circuit, mixed, replace(rows, literals=literals), circuit.required.origins[mixed]
    )


def _distribute(circuit: Circuit) -> Circuit | None:
    exclusions = circuit.exclusions
    one, other = (negate(literals) for literals in exclusions.conflicts)
    cheap = circuit.conjunctive & ((circuit.uses == 1) | (circuit.widths <= _SHARED))
    first = cheap[one] & ~circuit.conjunctive[other]
    chosen = first | (cheap[other] & ~circuit.conjunctive[one])
    if not chosen.any():
        return None
    parts = circuit.definitions(np.where(first, one, other)[chosen])
    clauses = Sums.clauses(np.where(first, other, one)[chosen][parts.owners], parts.literals)
    rows = exclusions.binary[chosen]
    return replace_rows(circuit, rows, clauses, circuit.required.origins[rows][parts.owners])
