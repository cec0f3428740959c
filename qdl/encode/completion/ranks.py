"""Ranks: literals that put one atom before another, and can never close a cycle."""

from __future__ import annotations

from itertools import combinations
from math import comb

import numpy as np

from qdl.arrays import Ints, run_starts
from qdl.constrain.sums import FALSE, TRUE, Sums
from qdl.encode.completion.circuit import Builder
from qdl.encode.elimination import eliminate

_ORIENTED_ATOMS = 2_000
"""The largest component for which an orientation is tried."""
_TRIANGLES = 200_000
"""The most triangles that the orientation of one component may have."""


def precedence(builder: Builder, earlier: Ints, later: Ints, components: Ints) -> Ints:
    """For each pair of atoms of one component, a literal for "`earlier` ranks below `later`".

    The true ones never form a cycle, and can agree with any order of the atoms.
    """
    size = len(components)
    proper = earlier != later
    keys = np.minimum(earlier, later)[proper] * size + np.maximum(earlier, later)[proper]
    pairs, which = np.unique(keys, return_inverse=True)
    lower, upper = np.divmod(pairs, size)
    members = np.bincount(components[components >= 0])

    # `ascending[k]` puts lower[k] before upper[k], and its negation puts it after.
    ascending = builder.fresh(len(pairs))
    crowded = _orient(builder, lower, upper, ascending, components[lower], members)
    widths = np.frexp(members[components[lower[crowded]]] - 1)[1]
    for width in np.unique(widths).tolist():
        group = crowded[widths == width]
        _compare(builder, lower[group], upper[group], ascending[group], width)

    literals = np.full(len(earlier), FALSE, np.int64)
    literals[proper] = ascending[which] ^ (earlier > later)[proper]
    return literals


def _orient(
    builder: Builder, lower: Ints, upper: Ints, ascending: Ints, labels: Ints, members: Ints
) -> Ints:
    """Keep each component's pairs from forming a cycle; return the pairs of those too large.

    An orientation of a chordal graph is acyclic when none of its triangles is a cycle, and
    forbidding that takes no ancilla and only unit coefficients.
    """
    pairs = np.flatnonzero(members[labels] > 2)
    pairs = pairs[np.argsort(labels[pairs], kind="stable")]
    crowded, triangles = [pairs[:0]], []
    for group in np.split(pairs, np.flatnonzero(run_starts(labels[pairs])))[1:]:
        small = members[labels[group[0]]] <= _ORIENTED_ATOMS
        found = _triangulate(lower[group], upper[group]) if small else None
        if found is None:
            crowded.append(group)
        else:
            triangles += found
    if triangles:
        first, second, third = np.sort(np.array(triangles, np.int64)).T
        span = int(upper.max()) + 1
        known = lower * span + upper
        sides = np.stack([first * span + second, second * span + third, first * span + third])
        chords = np.setdiff1d(sides, known)
        keys = np.concatenate([known, chords])
        order = np.argsort(keys)
        literals = np.concatenate([ascending, builder.fresh(len(chords))])
        one, two, across = literals[order[np.searchsorted(keys[order], sides)]]
        builder.require(Sums.clauses(one, two, across ^ 1))
        builder.require(Sums.clauses(one ^ 1, two ^ 1, across))
    return np.concatenate(crowded)


def _triangulate(lower: Ints, upper: Ints) -> list[tuple[int, int, int]] | None:
    """The triangles of a chordal completion by least degree, unless there are too many."""
    triangles: list[tuple[int, int, int]] = []
    for atom, around in eliminate(lower, upper):
        # What is left has no smaller degree, so it holds at least a clique's worth of triangles.
        if len(triangles) + comb(len(around) + 1, 3) > _TRIANGLES:
            return None
        triangles += [(atom, *pair) for pair in combinations(sorted(around), 2)]
    return triangles


def _compare(builder: Builder, lower: Ints, upper: Ints, ascending: Ints, width: int) -> None:
    """Give each atom a binary rank, and tie `ascending` to `rank[lower] <= rank[upper]`.

    Ties go to the lower atom, so the order is total. The comparison ripples up from the lowest
    bit, each carry being the majority of two bits and the carry before it.
    """
    atoms, which = np.unique(np.concatenate([lower, upper]), return_inverse=True)
    carry = np.full(len(lower), TRUE, np.int64)
    for place in range(width):
        below, above = np.split(builder.fresh(len(atoms))[which], 2)
        result = ascending if place == width - 1 else builder.fresh(len(lower))
        votes = Sums.clauses(below ^ 1, above, carry)
        builder.define(result, Sums(votes.starts, votes.literals, votes.weights, 2 * votes.bounds))
        builder.read(result)
        carry = result
