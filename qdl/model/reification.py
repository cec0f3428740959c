"""Half-reification: linear rows by which a literal implies a row."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.model.literals import negate
from qdl.model.sums import Sums


def half_reified(premises: Ints, rows: Sums, big: Ints | None = None) -> tuple[Sums, Ints]:
    """Rows that say that each premise implies its row, and the premise that each of them serves.

    A conjunction becomes a clause for each conjunct. Any other row gains the negated premise, with
    its bound as the weight, or with the weight `big`. A row that always holds needs nothing.
    """
    binding = rows.bounds > 0
    split = np.flatnonzero(binding & rows.is_conjunction)
    whole = np.flatnonzero(binding & ~rows.is_conjunction)
    conjuncts, others = rows.take(split), rows.take(whole)
    each = Sums.clauses(negate(premises[split][conjuncts.owners]), conjuncts.literals)
    weights = others.bounds if big is None else big[whole]
    relaxed = others.extended(negate(premises[whole]), weights)
    return Sums.join([each, relaxed]), np.concatenate([split[conjuncts.owners], whole])
