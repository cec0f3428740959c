"""Ground rules with at most two body atoms, in three columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints, distinct_indices, ranges

NONE = -1
"""Stands for a missing body atom. As an index it picks the `True` that `_padded` appends."""


def _padded(true: Bools) -> Bools:
    return np.append(true, True)


@dataclass(frozen=True, eq=False)
class Clauses:
    """The rules `head <- left, right` over the atoms `0..atom_count-1`, sorted and distinct.

    A fact has no `left` or `right`, a one-atom body no `right`; otherwise `left < right`.
    """

    atom_count: int
    head: Ints
    left: Ints
    right: Ints

    @classmethod
    def of(cls, atom_count: int, head: Ints, first: Ints, second: Ints) -> Clauses:
        """Bodies become sets; repeats and rules whose head is in their own body are dropped."""
        low, high = np.minimum(first, second), np.maximum(first, second)
        two = (low != NONE) & (low != high)
        left, right = np.where(two, low, high), np.where(two, high, NONE)
        kept = distinct_indices(np.stack([head, left + 1, right + 1]).T)
        kept = kept[((head != left) & (head != right))[kept]]
        return cls(atom_count, head[kept], left[kept], right[kept])

    def __len__(self) -> int:
        return len(self.head)

    def body(self, clause: int) -> list[int]:
        return [int(atom) for atom in (self.left[clause], self.right[clause]) if atom != NONE]

    def select(self, kept: Bools | Ints) -> Clauses:
        return Clauses(self.atom_count, self.head[kept], self.left[kept], self.right[kept])

    def occurring(self) -> Bools:
        """The atoms that some rule mentions."""
        seen = np.zeros(self.atom_count + 1, bool)
        seen[self.head] = seen[self.left] = seen[self.right] = True
        return seen[:-1]

    def inside(self, atoms: Bools) -> Bools:
        """The rules that mention no atom but these."""
        return self.firing(atoms) & atoms[self.head]

    def restrict(self, atoms: Bools) -> Clauses:
        """The rules inside some atoms, with those atoms renumbered in order."""
        if atoms.all():
            return self
        number = np.append(np.cumsum(atoms) - 1, NONE)
        kept = self.select(self.inside(atoms))
        return Clauses(int(atoms.sum()), number[kept.head], number[kept.left], number[kept.right])

    def assuming(self, facts: Bools) -> Clauses:
        """Fold facts in: they leave the bodies, and the rules that would derive them go."""
        kept = self.select(~facts[self.head])
        left, right = (np.where(_padded(facts)[c], NONE, c) for c in (kept.left, kept.right))
        return Clauses.of(self.atom_count, kept.head, left, right)

    def dependencies(self) -> tuple[Ints, Ints]:
        """The edges from each body atom to its head."""
        bodies, heads = np.concatenate([self.left, self.right]), np.tile(self.head, 2)
        return bodies[bodies != NONE], heads[bodies != NONE]

    def firing(self, true: Bools) -> Bools:
        """The rules whose body holds."""
        holds = _padded(true)
        return holds[self.left] & holds[self.right]

    def violated(self, true: Bools) -> Bools:
        return self.firing(true) & ~true[self.head]

    def closed(self, true: Bools) -> bool:
        return not self.violated(true).any()

    def unfounded(self, true: Bools) -> Bools:
        """The true atoms with no derivation among the true atoms. For the checker alone."""
        live = self.select(self.inside(true))
        bodies = np.concatenate([live.left, live.right])
        order = np.argsort(bodies, kind="stable")
        starts = np.searchsorted(bodies[order], np.arange(self.atom_count + 1))
        readers = np.tile(np.arange(len(live)), 2)[order]  # rules, grouped by body atom
        founded = _padded(np.zeros(self.atom_count, bool))
        frontier = np.unique(live.head[live.left == NONE])
        while len(frontier):
            founded[frontier] = True
            woken = readers[ranges(starts[frontier], starts[frontier + 1] - starts[frontier])]
            heads = live.head[woken[founded[live.left[woken]] & founded[live.right[woken]]]]
            frontier = np.unique(heads[~founded[heads]])
        return true & ~founded[:-1]
