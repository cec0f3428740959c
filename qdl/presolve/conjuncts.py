"""`a and b` is `a` where `a` requires `b`, and false where they exclude each other.

So an element of a choice rule loses its condition. The same holds of `or`, by duality.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.model.circuit import Circuit
from qdl.model.edits import redefine
from qdl.model.literals import FALSE, TRUE, negate

_LONGEST = 5


def conjuncts(circuit: Circuit) -> Circuit | None:
    literals = np.flatnonzero(circuit.conjunctive & (circuit.widths <= _LONGEST))
    rows, exclude = circuit.definitions(literals), circuit.exclusions.exclude
    one, other = rows.pairs()
    first, second = rows.literals[one], rows.literals[other]
    never = exclude(first, second)
    forward, backward = exclude(first, negate(second)), exclude(second, negate(first))
    if not (never | forward | backward).any():
        return None

    # Conjuncts may imply each other, so one is dropped only for the sake of one that stays.
    implied = np.append(other[forward], one[backward & ~forward])
    implying = np.append(one[forward], other[backward & ~forward])
    shorter = rows.literals.copy()
    shorter[implied[~np.isin(implying, implied)]] = TRUE
    shorter[one[never]] = FALSE
    changed = rows.count(shorter != rows.literals) > 0
    if not changed.any():
        return None
    return redefine(circuit, literals[changed], replace(rows, literals=shorter).where(changed))
