"""A clause can have one true literal in each group at the most, and needs no slack for more."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Ints, marks
from qdl.encode.completion.demands import HARD, Demands
from qdl.model.exclusions import Exclusions, by_group
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class GroupBounds:
    """Upper bounds on clauses. Bound `owners[i]` rests on "at most one of `groups[i]`"."""

    rows: Sums
    owners: Ints
    groups: Sums


def bound_by_groups(demands: Demands, required: Sums) -> tuple[Demands, GroupBounds]:
    """Bound each long clause from above, by the groups among the `required` rows."""
    rows, members = demands.rows, Exclusions(required).groups
    slack = rows.is_clause & (demands.levels == HARD) & (rows.sizes - demands.spare > 2)
    clauses = rows.take(long := np.flatnonzero(slack & (len(members.sets) > 0)))
    entries, starts, groups = by_group(clauses, clauses.literals, members)
    owners = clauses.owners[entries[starts]]
    false = clauses.count(marks(len(clauses.literals), entries)) - np.bincount(
        owners, minlength=len(long)
    )
    tighter, spare = false > demands.spare[long], demands.spare.copy()
    spare[long[tighter]] = false[tighter]
    bounds = replace(clauses.negated(), bounds=false).where(tighter)
    used = tighter[owners]
    reasons = (np.cumsum(tighter) - 1)[owners[used]], members.sets.take(groups[used])
    return replace(demands, spare=spare), GroupBounds(bounds, *reasons)
