"""Claims on costs, which the accounts of a proof add up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, offsets, reduce_rows
from qdl.model.costs import Costs
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums

Justify = Callable[[Log, Sums], Ints]
"""Claims some rows with what their proofs need, and returns the facts.

The rows say that each set of old terms is at least its new terms, and then that it is at most them.
"""


def equate(
    log: Log, old: Costs, sets: Ints, new: Costs, owners: Ints, justify: Justify | None = None
) -> None:
    """Enter that the `old` terms of each set add up to the `new` terms that it owns."""
    levels = np.zeros(int(sets.max(initial=-1)) + 1, np.int64)
    levels[sets] = old.levels
    terms = Costs.join([old, replace(new, weights=-new.weights)])
    paid = log.closing.products(terms.first, terms.second)
    rows, factors = nonnegative(len(levels), np.append(sets, owners), paid, terms.weights)
    facts = (justify or Log.claim)(log, Sums.join([rows, reversed_rows(rows)]))
    log.enter("above", Premises.of(levels, facts[: len(rows)], factors))
    log.enter("below", Premises.of(levels, facts[len(rows) :], factors))


def nonnegative(count: int, owners: Ints, literals: Ints, weights: Ints) -> tuple[Sums, Ints]:
    """The rows that say that each owner's terms add up to 0 or more, and the factors taken out."""
    order, starts = np.argsort(owners, kind="stable"), offsets(np.bincount(owners, minlength=count))
    factors = np.maximum(reduce_rows(np.gcd, abs(weights[order]), starts), 1)
    weights = weights[order] // factors[owners[order]]
    return Sums.signed(starts, literals[order], weights, 0 * factors), factors


def reversed_rows(rows: Sums) -> Sums:
    """The rows that say that each sum is at most its bound."""
    return replace(rows, bounds=rows.bounds + 1).negated()
