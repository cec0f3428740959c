"""Relaxations: choices that only buy a way out of a clause, and so need no spin.

`block(u,v)` costs 1 and occurs in `reach(v) or not reach(u) or block(u,v)` alone. In an optimal
answer it is true exactly when the rest of that clause fails, so the clause can bear its cost.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import NONE, Bools, Ints, run_starts
from qdl.encode.completion.demands import GROUP, HARD, PARTS, Demands
from qdl.model.literals import is_negative, literal_of, negate, node_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class SoftClauses:
    """Each of `literals` is true exactly when one of its `clauses` fails. It may have none."""

    literals: Ints
    clauses: Sums
    owners: Ints
    """The position in `literals` of each clause's relaxation."""

    def gates(self, first: int) -> Sums:
        """Gates, numbered from the node `first`: each clause's failure, then each relaxation."""
        failures = literal_of(np.arange(first, first + len(self.clauses)))
        paid = Sums.gather(len(self.literals), self.owners, failures)
        return Sums.join([self.clauses.negated(), paid.negated(is_negative(self.literals))])


NO_SOFT_CLAUSES = SoftClauses(NONE, Sums.join([]), NONE)


def soften(demands: Demands, choices: Bools, atoms: Bools) -> tuple[Demands, SoftClauses]:
    """The demands with each relaxation's clauses made soft.

    `choices` marks the nodes that may go, and `atoms` those that the rest of a clause may hold.
    """
    rows, hard = demands.rows, demands.levels == HARD
    unchanged = demands, NO_SOFT_CLAUSES
    if not choices[node_of(rows.where(~hard).literals)].all():
        return unchanged
    prices = np.flatnonzero(~hard & (rows.sizes == 1))
    priced = negate(rows.literals[rows.starts[prices]])
    occurrences = np.bincount(rows.literals, minlength=2 * len(choices))
    plausible = (
        choices[node_of(priced)] & (occurrences[negate(priced)] == 1) & (occurrences[priced] <= 2)
    )
    if not plausible.any():
        return unchanged
    price_of = np.full(2 * len(choices), -1)
    price_of[priced[plausible]] = prices[plausible]

    # A binary clause between two choices is one coupler as it stands.
    derived = rows.count(~choices[node_of(rows.literals)]) > 0
    worthwhile = (rows.sizes == 3) | ((rows.sizes == 2) & derived)
    worthwhile &= rows.count(~atoms[node_of(rows.literals)]) == 0
    grouped = demands.sources % len(PARTS) == GROUP
    suitable = hard & rows.is_clause & (demands.spare <= 1) & ~grouped & worthwhile
    entries = np.flatnonzero((price_of[rows.literals] >= 0) & suitable[rows.owners])
    price = price_of[rows.literals[entries]]
    cheapest_first = demands.costs[price], -demands.levels[price], rows.owners[entries]
    entries = entries[np.lexsort(cheapest_first)]
    entries = entries[run_starts(rows.owners[entries])]
    entries = entries[np.argsort(rows.literals[entries], kind="stable")]
    buyers, rests = rows.literals[entries], _without(rows, entries)

    # A relaxation must be the cheapest in all of its clauses, and pay for at most one at a time.
    valid = np.bincount(buyers, minlength=len(occurrences)) == occurrences
    second = np.flatnonzero(~run_starts(buyers))
    valid[buyers[second]] &= _clash(rests.take(second - 1), rests.take(second))
    kept = valid[buyers]
    if not kept.any():
        return unchanged
    entries, buyers, rests = entries[kept], buyers[kept], rests.where(kept)
    price = price_of[buyers]
    remaining = np.ones(len(rows), bool)
    remaining[price] = remaining[rows.owners[entries]] = False
    softened = Demands.soft(
        rests, demands.sources[price], demands.costs[price], demands.levels[price]
    )
    opening = run_starts(buyers)
    soft = SoftClauses(buyers[opening], rests, np.cumsum(opening) - 1)
    return Demands.join([demands.where(remaining), softened]), soft


def _without(rows: Sums, entries: Ints) -> Sums:
    """The clause of each entry, less that entry's literal."""
    clauses = rows.take(rows.owners[entries])
    kept = clauses.literals != rows.literals[entries][clauses.owners]
    return Sums.gather(len(clauses), clauses.owners[kept], clauses.literals[kept])


def _clash(first: Sums, second: Sums) -> Bools:
    """Which pairs of clauses hold opposite literals, and so never fail together."""
    span = int(max(first.literals.max(initial=0), second.literals.max(initial=0))) + 2
    opposed = second.owners * span + (negate(second.literals))
    return first.count(np.isin(first.owners * span + first.literals, opposed)) > 0
