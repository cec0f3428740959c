"""What the groups say about literals that are never true together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints, marks, run_starts
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.demands import HARD, Demands
from qdl.model.matching import meet
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Exclusions:
    """Of each row of `groups`, at most one literal is true wherever no penalty is paid."""

    groups: Sums
    nodes: int

    @cached_property
    def _memberships(self) -> Sums:
        """A row for each literal, which lists its groups."""
        return Sums.gather(2 * self.nodes, self.groups.literals, self.groups.owners)

    def first_group(self, literals: Ints) -> Ints:
        """A group that each literal belongs to, or -1."""
        lists = self._memberships
        firsts = np.append(lists.literals, -1)[lists.starts[:-1]]
        return np.asarray(np.where(lists.sizes > 0, firsts, -1)[literals])

    def guarded(self, circuit: Circuit, demands: Demands) -> Demands:
        """The demands, with a clause of exclusive disjuncts as a choice of exactly one guard."""
        rows = demands.rows
        found = rows.is_clause & (rows.sizes > 2) & (demands.levels == HARD)
        if not (len(self.groups) and found.any()):
            return demands
        # `a or (a and b)` is `a`.
        entries = np.flatnonzero(found[rows.owners] & circuit.conjunctive[rows.literals])
        absorbed = entries[meet(rows, entries, circuit.definitions(rows.literals[entries]))]
        rows = rows.keeping(~marks(len(rows.literals), absorbed))
        found[found], guards = self._guards(circuit, rows.where(found))
        clauses, sources = rows.where(found), demands.sources[found]
        compound = guards != clauses.literals
        implications = Sums.clauses(guards[compound] ^ 1, clauses.literals[compound])
        return Demands.join(
            [
                demands.where(~found),
                Demands.hard(replace(clauses, literals=guards), sources, spare=clauses.sizes - 1),
                Demands.hard(implications, sources[clauses.owners[compound]]),
            ]
        )

    def _guards(self, circuit: Circuit, clauses: Sums) -> tuple[Bools, Ints]:
        """The clauses whose disjuncts exclude each other, and the literals that show it.

        A disjunct's guard is the disjunct itself or one of its conjuncts. The guards of a clause
        are distinct members of one group; they come in the order of the marked clauses' literals.
        """
        compound = circuit.conjunctive[clauses.literals]
        conjuncts = circuit.definitions(clauses.literals[compound])
        plain = np.flatnonzero(~compound)
        disjunct = np.concatenate([plain, np.flatnonzero(compound)[conjuncts.owners]])
        literal = np.concatenate([clauses.literals[plain], conjuncts.literals])

        # One entry for each disjunct and each group that it touches, by clause and group.
        touched = self._memberships.take(literal)
        disjunct, literal = disjunct[touched.owners], literal[touched.owners]
        pairing = clauses.owners[disjunct] * len(self.groups) + touched.literals
        order = np.lexsort((disjunct, pairing))
        order = order[run_starts(pairing[order]) | run_starts(disjunct[order])]
        disjunct, literal, pairing = disjunct[order], literal[order], pairing[order]

        opening = run_starts(pairing)
        run, clause = np.cumsum(opening) - 1, pairing[opening] // len(self.groups)
        members = np.sort(run * 2 * self.nodes + literal)
        distinct = np.bincount(members[run_starts(members)] // (2 * self.nodes))
        covering = np.flatnonzero(distinct == clauses.sizes[clause])
        covering = covering[run_starts(clause[covering])]
        found = np.zeros(len(clauses), bool)
        found[clause[covering]] = True
        return found, literal[np.isin(run, covering)]
