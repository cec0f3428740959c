"""What the requirements say about literals that are never true together."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints, ranges, run_starts
from qdl.constrain.sums import Sums
from qdl.encode.completion.circuit import Circuit

_PAIRWISE_LENGTH = 200
"""The longest clause whose literals are looked up pair by pair."""


@dataclass(frozen=True, eq=False)
class Exclusions:
    """The circuit's at-most-one constraints on spins, written as counts or as pairs.

    No pass that relies on these changes them, so they hold wherever no penalty is paid.
    """

    circuit: Circuit

    @cached_property
    def groups(self) -> Sums:
        """Rows of three or more literals, of which at most one is true."""
        rows = self.circuit.required
        counted = (rows.sizes > 2) & (rows.bounds == rows.sizes - 1) & (rows.totals == rows.sizes)
        groups = Sums.join([rows.where(counted).negated(), self._pairwise()])
        return groups.where(groups.count(self.circuit.computed[groups.literals]) == 0)

    def exclude(self, one: Ints, other: Ints) -> Bools:
        """Which pairs of literals a required binary clause keeps from being true together."""
        if not (len(one) and len(self._pairs)):
            return np.zeros(len(one), bool)
        sought = self._keys(one, other)
        return np.asarray(self._pairs[np.searchsorted(self._pairs[:-1], sought)] == sought)

    def equivalences(self) -> tuple[Ints, Ints]:
        """The pairs of literals that two binary clauses equate, the lower node first."""
        one, other = np.divmod(self._pairs, 2 * self.circuit.size)
        one, other = one[one & 1 == 0], other[one & 1 == 0]
        opposite = self.exclude(one ^ 1, other ^ 1)
        return one[opposite], other[opposite] ^ 1

    def _keys(self, one: Ints, other: Ints) -> Ints:
        return np.asarray(np.minimum(one, other) * 2 * self.circuit.size + np.maximum(one, other))

    @cached_property
    def _pairs(self) -> Ints:
        rows = self.circuit.required
        at = rows.starts[:-1][rows.is_clause & (rows.sizes == 2)]
        return np.sort(self._keys(rows.literals[at] ^ 1, rows.literals[at + 1] ^ 1))

    def _pairwise(self) -> Sums:
        """The required clauses whose literals exclude each other through binary clauses."""
        rows = self.circuit.required
        candidates = rows.is_clause & (rows.sizes > 2) & (rows.sizes <= _PAIRWISE_LENGTH)
        at = rows.starts[:-1][candidates]
        candidates[candidates] = self.exclude(rows.literals[at], rows.literals[at + 1])
        clauses = rows.where(candidates)
        entries = np.arange(len(clauses.literals))
        later = clauses.starts[1:][clauses.owners] - entries - 1
        first, second = np.repeat(entries, later), ranges(entries + 1, later)
        missing = first[~self.exclude(clauses.literals[first], clauses.literals[second])]
        return clauses.where(np.bincount(clauses.owners[missing], minlength=len(clauses)) == 0)

    @cached_property
    def _memberships(self) -> Sums:
        """A row for each literal, which lists its groups."""
        return Sums.gather(2 * self.circuit.size, self.groups.literals, self.groups.owners)

    def first_group(self, literals: Ints) -> Ints:
        """A group that each literal belongs to, or -1."""
        lists = self._memberships
        firsts = np.append(lists.literals, -1)[lists.starts[literals]]
        return np.where(lists.sizes[literals] > 0, firsts, -1)

    def guards(self, clauses: Sums) -> tuple[Bools, Ints]:
        """The clauses whose disjuncts exclude each other, and the literals that show it.

        A disjunct's guard is the disjunct itself or one of its conjuncts. The guards of a clause
        are distinct members of one group; they come in the order of the marked clauses' literals.
        """
        found = np.zeros(len(clauses), bool)
        if not (len(self.groups) and len(clauses)):
            return found, clauses.literals[:0]
        compound = self.circuit.conjunctive[clauses.literals]
        conjuncts = self.circuit.definitions(clauses.literals[compound])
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
        members = np.sort(run * 2 * self.circuit.size + literal)
        distinct = np.bincount(members[run_starts(members)] // (2 * self.circuit.size))
        covering = np.flatnonzero(distinct == clauses.sizes[clause])
        covering = covering[run_starts(clause[covering])]
        found[clause[covering]] = True
        return found, literal[np.isin(run, covering)]
