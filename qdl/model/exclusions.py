"""What the required rows say about literals that are never true together."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints, among, marks, offsets, pack, ranges, run_starts, unpack
from qdl.model.literals import negate
from qdl.model.matching import same_sums
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Members:
    """Sets of literals, indexed by literal."""

    sets: Sums

    @cached_property
    def _index(self) -> tuple[Ints, Ints]:
        """Where each literal's sets start, and the sorted pairs of a literal and a set."""
        literals = self.sets.literals
        counts = np.bincount(literals, minlength=int(literals.max(initial=0)) + 2)
        return offsets(counts), np.sort(pack(literals, self.sets.owners))

    def count(self, literals: Ints) -> Ints:
        """How many sets hold each literal."""
        return np.diff(self._index[0]).take(literals, mode="clip")

    def of(self, literals: Ints) -> tuple[Ints, Ints]:
        """For each membership of one of these literals: its place among them, and the set."""
        (starts, pairs), counts = self._index, self.count(literals)
        found = pairs[ranges(starts.take(literals, mode="clip"), counts)]
        return np.repeat(np.arange(len(literals)), counts), unpack(found)[1]

    def first(self, literals: Ints) -> Ints:
        """The first set that holds each literal, or -1."""
        starts, pairs = self._index
        sets = unpack(np.append(pairs, 0)[starts.take(literals, mode="clip")])[1]
        return np.where(self.count(literals) > 0, sets, -1)

    def hold(self, sets: Ints, literals: Ints) -> Bools:
        return among(self._index[1], pack(literals, sets))

    def common(self, lists: Sums) -> tuple[Ints, Ints]:
        """Each list that lies within a set, and that set, ordered by list. No list is empty."""
        inside, sets = self.of(lists.literals[lists.starts[:-1]])
        likely = self.hold(sets, lists.literals[lists.starts[1:][inside] - 1])
        inside, sets = inside[likely], sets[likely]
        tried = lists.take(inside)
        whole = tried.count(~self.hold(sets[tried.owners], tried.literals)) == 0
        return inside[whole], sets[whole]


@dataclass(frozen=True, eq=False)
class Exclusions:
    """The at-most-one constraints among some rows, written as counts or as binary clauses."""

    rows: Sums

    @cached_property
    def counted(self) -> Bools:
        """The rows that let at most one of three or more literals be false."""
        rows = self.rows
        return np.asarray((rows.sizes > 2) & (rows.bounds == rows.sizes - 1) & rows.counts)

    @cached_property
    def groups(self) -> Members:
        """For each counted row, the literals of which at most one is true."""
        return Members(self.rows.where(self.counted).negated())

    @cached_property
    def exact(self) -> Bools:
        """The groups of which a clause requires one."""
        groups, rows = self.groups.sets, self.rows
        clauses = rows.where(rows.is_clause & (rows.sizes > 2))
        first = same_sums(Sums.join([groups, clauses]))
        return marks(len(first), first[len(groups) :])[first[: len(groups)]]

    @cached_property
    def binary(self) -> Ints:
        """The rows that are clauses of two literals."""
        return np.flatnonzero(self.rows.is_clause & (self.rows.sizes == 2))

    @cached_property
    def conflicts(self) -> tuple[Ints, Ints]:
        """The two literals that each binary clause keeps apart."""
        at = self.rows.starts[self.binary]
        return negate(self.rows.literals[at]), negate(self.rows.literals[at + 1])

    @cached_property
    def _pairs(self) -> Ints:
        return np.sort(pair_keys(*self.conflicts))

    def implications(self, kind: Bools) -> tuple[Ints, Ints, Ints]:
        """The binary clauses that lead to a literal of this kind: rows, premises, conclusions."""
        one, other = self.conflicts
        premises, conclusions = np.append(one, other), negate(np.append(other, one))
        found = kind[conclusions]
        return np.tile(self.binary, 2)[found], premises[found], conclusions[found]

    def grouped(self, one: Ints, other: Ints) -> Bools:
        """Which pairs of distinct literals share a group."""
        places, groups = self.groups.of(one)
        shared = marks(len(one), places[self.groups.hold(groups, other[places])])
        return np.asarray(shared & (one != other))

    def exclude(self, one: Ints, other: Ints) -> Bools:
        """Which pairs of literals are never true together."""
        apart: Bools = one == negate(other)
        if len(self.binary):
            apart |= among(self._pairs, pair_keys(one, other))
        if len(self.groups.sets):
            apart |= self.grouped(one, other)
        return apart


def pair_keys(one: Ints, other: Ints) -> Ints:
    return pack(np.minimum(one, other), np.maximum(one, other))


def by_group(sums: Sums, literals: Ints, members: Members) -> tuple[Ints, Ints, Ints]:
    """Entries by row and group, where each run starts, and its group.

    An entry goes with the group that holds most of its row.
    """
    entries, groups = members.of(literals)
    keys = pack(sums.owners[entries], groups)
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(counts[which] > 1)
    best = shared[np.argsort(pack(entries[shared], -counts[which[shared]]), kind="stable")]
    best = best[run_starts(entries[best])]
    best = best[np.argsort(keys[best], kind="stable")]
    starts = np.flatnonzero(run_starts(keys[best]))
    return entries[best], starts, unpack(keys[best[starts]])[1]
