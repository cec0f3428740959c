"""Ranks: bits that put one node of a loop before another, and can never close a cycle."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations
from math import comb

import numpy as np

from qdl.arrays import NONE, Ints, run_starts
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.demands import Demands
from qdl.encode.elimination import eliminate
from qdl.model.literals import FALSE, TRUE
from qdl.model.sums import Sums

_ORIENTED_NODES = 2_000
"""The largest loop for which an orientation is tried."""
_TRIANGLES = 200_000
"""The most triangles that the orientation of one loop may have."""


@dataclass(eq=False)
class Ranking:
    """New nodes from `first` on, what they mean, and the demands that keep them from a cycle."""

    first: int
    loops: Ints
    """The loop of each node that has a rank; -1 for the others."""
    bits: int = 0
    order: Ints = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    """Rows `bit, u, v`: the node `bit` says that `u` comes before `v`."""
    places: Ints = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    """Rows `bit, u, k`: the node `bit` is the binary digit `k` of the place of `u` in its loop."""
    carries: list[tuple[Ints, Sums]] = field(default_factory=list)
    """The comparators of places: nodes with their gates, layer by layer."""
    demands: list[Demands] = field(default_factory=list)

    def fresh(self, count: int) -> Ints:
        self.bits += count
        return 2 * (self.first + np.arange(self.bits - count, self.bits))

    def ordering(self, lower: Ints, upper: Ints) -> Ints:
        """New literals that put `lower` before `upper`; their negations put it after."""
        literals = self.fresh(len(lower))
        self.order = np.concatenate([self.order, np.column_stack([literals >> 1, lower, upper])])
        return literals


def rank_pairs(
    circuit: Circuit, earlier: Ints, later: Ints, loops: Ints, *, binary: bool
) -> tuple[Ranking, Ints]:
    """For each pair of nodes of one loop, a literal for "`earlier` ranks below `later`".

    The true ones never form a cycle, and can agree with any order of the nodes. With `binary`, a
    loop too large to orient gets a binary rank for each node.
    """
    ranking, proper = Ranking(circuit.size, loops), earlier != later
    keys = np.minimum(earlier, later)[proper] * len(loops) + np.maximum(earlier, later)[proper]
    pairs, which = np.unique(keys, return_inverse=True)
    lower, upper = np.divmod(pairs, len(loops))
    ascending = ranking.ordering(lower, upper)
    members = np.bincount(loops[loops >= 0])[loops[lower]]

    pairs = np.flatnonzero(members > 2)
    pairs = pairs[np.argsort(loops[lower[pairs]], kind="stable")]
    crowded, triangles = [NONE], [np.zeros((0, 3), np.int64)]
    for group in np.split(pairs, np.flatnonzero(run_starts(loops[lower[pairs]])))[1:]:
        hopeless = binary and members[group[0]] > _ORIENTED_NODES
        most = _TRIANGLES if binary else None
        if hopeless or (found := _triangulate(lower[group], upper[group], most)) is None:
            crowded.append(group)
        else:
            triangles.append(found)
    _forbid_cycles(ranking, circuit, np.sort(np.concatenate(triangles)))
    compared = np.concatenate(crowded)
    widths = np.frexp(members[compared] - 1)[1]
    for width in np.unique(widths).tolist():
        group = compared[widths == width]
        _compare(ranking, circuit, lower[group], upper[group], ascending[group], width)

    literals = np.full(len(earlier), FALSE, np.int64)
    literals[proper] = ascending[which] ^ (earlier > later)[proper]
    return ranking, literals


def _triangulate(lower: Ints, upper: Ints, most: int | None) -> Ints | None:
    """The triangles of a chordal completion by least degree, unless there are too many."""
    triangles: list[tuple[int, int, int]] = []
    for node, around in eliminate(lower, upper):
        # What is left has no smaller degree, so it holds at least a clique's worth of triangles.
        if most is not None and len(triangles) + comb(len(around) + 1, 3) > most:
            return None
        triangles += [(node, *pair) for pair in combinations(sorted(around), 2)]
    return np.array(triangles, np.int64).reshape(-1, 3)


def _forbid_cycles(ranking: Ranking, circuit: Circuit, triangles: Ints) -> None:
    """An orientation of a chordal graph is acyclic when none of its triangles is a cycle.

    Forbidding that takes no ancilla and only unit coefficients.
    """
    (first, second, third), span = triangles.T, circuit.size
    sides = np.stack([first * span + second, second * span + third, first * span + third])
    ranking.ordering(*np.divmod(np.setdiff1d(sides, ranking.order[:, 1:] @ [span, 1]), span))
    keys = ranking.order[:, 1:] @ [span, 1]
    ordered = np.argsort(keys)
    one, two, across = 2 * ranking.order[ordered[np.searchsorted(keys[ordered], sides)], 0]
    clauses = Sums.clauses(one, two, across ^ 1)
    ranking.demands.append(Demands.hard(clauses, circuit.source_of(2 * first), spare=1))


def _compare(
    ranking: Ranking, circuit: Circuit, lower: Ints, upper: Ints, ascending: Ints, width: int
) -> None:
    """Give each node a binary rank, and tie `ascending` to `rank[lower] <= rank[upper]`.

    Ties go to the lower node, so the order is total. The comparison ripples up from the lowest
    bit, each carry being the majority of two bits and the carry before it.
    """
    nodes, which = np.unique(np.concatenate([lower, upper]), return_inverse=True)
    carry, sources = np.full(len(lower), TRUE, np.int64), circuit.source_of(2 * lower)
    for place in range(width):
        digits = ranking.fresh(len(nodes))
        meaning = np.column_stack([digits >> 1, nodes, np.full(len(nodes), place)])
        ranking.places = np.concatenate([ranking.places, meaning])
        below, above = np.split(digits[which], 2)
        votes = Sums.clauses(below ^ 1, above, carry)
        majority = Sums(votes.starts, votes.literals, votes.weights, 2 * votes.bounds)
        carry = ascending if place == width - 1 else ranking.fresh(len(lower))
        ranking.carries.append((carry >> 1, majority))
        ranking.demands.append(Demands.hard(majority.extended(carry ^ 1, 2), sources, spare=2))
