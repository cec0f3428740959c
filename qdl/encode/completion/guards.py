"""Clauses of conjunctions that the members of one group tell apart, and that so need no slack."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, marks, run_starts
from qdl.encode.completion.demands import HARD, Demands
from qdl.encode.completion.network import OneWayNetwork
from qdl.model.exclusions import Members
from qdl.model.literals import negate
from qdl.model.matching import meet
from qdl.model.sums import Sums


def guarded(network: OneWayNetwork, groups: Members, demands: Demands) -> Demands:
    """The demands, with a clause of exclusive disjuncts as a choice of exactly one guard."""
    rows = demands.rows
    found = rows.is_clause & (rows.sizes > 2) & (demands.levels == HARD)
    if not (len(groups.sets) and found.any()):
        return demands
    # `a or (a and b)` is `a`.
    entries = np.flatnonzero(found[rows.owners] & network.conjunctive[rows.literals])
    absorbed = entries[meet(rows, entries, network.definitions(rows.literals[entries]))]
    rows = rows.keeping(~marks(len(rows.literals), absorbed))
    found[found], guards = _guards(network, groups, rows.where(found))
    clauses, sources = rows.where(found), demands.sources[found]
    compound = guards != clauses.literals
    implications = Sums.clauses(negate(guards[compound]), clauses.literals[compound])
    return Demands.join(
        [
            demands.where(~found),
            Demands.hard(replace(clauses, literals=guards), sources, spare=clauses.sizes - 1),
            Demands.hard(implications, sources[clauses.owners[compound]]),
        ]
    )


def _guards(network: OneWayNetwork, groups: Members, clauses: Sums) -> tuple[Bools, Ints]:
    """The clauses whose disjuncts exclude each other, and the literals that show it.

    A disjunct's guard is the disjunct itself or one of its conjuncts. The guards of a clause
    are distinct members of one group; they come in the order of the marked clauses' literals.
    """
    compound = network.conjunctive[clauses.literals]
    conjuncts = network.definitions(clauses.literals[compound])
    plain = np.flatnonzero(~compound)
    disjunct = np.concatenate([plain, np.flatnonzero(compound)[conjuncts.owners]])
    literal = np.concatenate([clauses.literals[plain], conjuncts.literals])

    # One entry for each disjunct and each group that it touches, by clause and group.
    places, touched = groups.of(literal)
    disjunct, literal = disjunct[places], literal[places]
    pairing = clauses.owners[disjunct] * len(groups.sets) + touched
    order = np.lexsort((disjunct, pairing))
    order = order[run_starts(pairing[order]) | run_starts(disjunct[order])]
    disjunct, literal, pairing = disjunct[order], literal[order], pairing[order]

    opening = run_starts(pairing)
    run, clause = np.cumsum(opening) - 1, pairing[opening] // len(groups.sets)
    members = np.sort(run * 2 * network.size + literal)
    distinct = np.bincount(members[run_starts(members)] // (2 * network.size))
    covering = np.flatnonzero(distinct == clauses.sizes[clause])
    covering = covering[run_starts(clause[covering])]
    found = np.zeros(len(clauses), bool)
    found[clause[covering]] = True
    return found, literal[np.isin(run, covering)]
