"""Choices that no optimal answer makes, and that so need no spin.

A set that covers one element alone is never bought if a cheaper set covers that element too.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints, marks, reduce_rows
from qdl.encode.completion.demands import HARD, Demands
from qdl.model.literals import by_literal, is_negative, negate, node_of
from qdl.model.sums import Sums

_SHORTEST = 4
"""A shorter clause takes one slack spin at most, or is made soft."""


@dataclass(frozen=True, eq=False)
class Dominated:
    """Where one of `literals` is true, it is cheaper to make its rival true instead."""

    literals: Ints
    rivals: Ints

    @cached_property
    def exchange(self) -> tuple[Ints, Sums]:
        """The rivals' nodes, and gates that turn them on in place of the dominated literals."""
        rivals, owners = np.unique(self.rivals, return_inverse=True)
        owners, inputs = np.append(np.arange(len(rivals)), owners), np.append(rivals, self.literals)
        return node_of(rivals), Sums.gather(len(rivals), owners, inputs).negated(
            is_negative(rivals)
        )


def without_dominated(demands: Demands, choices: Bools) -> tuple[Demands, Dominated]:
    """The demands without the priced `choices` that only serve one clause with a cheaper one."""
    rows, hard = demands.rows, demands.levels == HARD
    one_sided = hard & (demands.spare == 0)
    long = one_sided & rows.is_clause & (rows.sizes >= _SHORTEST)
    prices = np.flatnonzero(~hard & (rows.sizes == 1))
    # A certificate can follow an exchange only if no ancilla bears a cost.
    if not (long.any() and len(prices) and choices[node_of(rows.where(~hard).literals)].all()):
        return demands, Dominated(NONE, NONE)
    size = 2 * len(choices)
    price_of = np.full(size, -1)
    price_of[negate(rows.literals[rows.starts[prices]])] = prices
    occurrences = np.bincount(rows.literals, minlength=size)

    # Nothing but its price speaks against a harmless literal.
    harmless = by_literal(choices) & (price_of >= 0) & (occurrences[negate(np.arange(size))] == 1)
    harmless &= ~marks(size, rows.literals[~one_sided[rows.owners]])
    entries = np.flatnonzero(long[rows.owners] & harmless[rows.literals])
    price = price_of[rows.literals[entries]]
    by_price = np.lexsort((demands.costs[price], -demands.levels[price]))
    turns = np.full(len(rows.literals), len(entries))
    turns[entries[by_price]] = np.arange(len(entries))
    cheapest = by_price[reduce_rows(np.minimum, turns, rows.starts)[rows.owners[entries]]]

    dearer = demands.costs[price] > demands.costs[price[cheapest]]
    dearer &= demands.levels[price] == demands.levels[price[cheapest]]
    dearer &= occurrences[rows.literals[entries]] == 1
    found = Dominated(rows.literals[entries[dearer]], rows.literals[entries[cheapest[dearer]]])
    shorter = replace(demands, rows=rows.keeping(~marks(len(rows.literals), entries[dearer])))
    return shorter.where(~marks(len(rows), price[dearer])), found
