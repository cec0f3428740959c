"""Ranks: bits that put one node of a loop before another, and can never close a cycle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import comb

import numpy as np

from qdl.arrays import NONE, Ints, run_starts
from qdl.encode.completion.demands import Demands
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.elimination import eliminate
from qdl.model.literals import FALSE, TRUE, literal_of, negate, node_of
from qdl.model.sums import Sums

_ORIENTED_NODES = 2_000
"""The largest loop for which an orientation is tried."""
_TRIANGLES = 200_000
"""The most triangles that the orientation of one loop may have."""


@dataclass(frozen=True, eq=False)
class Comparators:
    """Binary places for some nodes, and for pairs of them a test of `lower`'s against `upper`'s.

    The comparison ripples up from the lowest digit, each carry being the majority of two digits and
    the carry before it. The last carry is true if `lower` has the lower place, or the same.
    """

    nodes: Ints
    digits: Ints
    """Literals, of shape (nodes, width)."""
    lower: Ints
    """An index into `nodes`, as `upper` is."""
    upper: Ints
    carries: Ints
    """Literals, of shape (pairs, width)."""

    def layers(self) -> Iterator[tuple[Ints, Sums]]:
        """The carries out of each digit, with their gates."""
        before = np.full(len(self.lower), TRUE, np.int64)
        for digits, carries in zip(self.digits.T, self.carries.T, strict=True):
            votes = Sums.clauses(negate(digits[self.lower]), digits[self.upper], before)
            yield (before := carries), replace(votes, bounds=2 * votes.bounds)


@dataclass(eq=False)
class Ranking:
    """New nodes from `first` on, what they mean, and the demands that keep them from a cycle."""

    first: int
    loops: Ints
    """The loop of each node that has a rank; -1 for the others."""
    bits: int = 0
    order: Ints = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    """Rows `bit, u, v`: the node `bit` says that `u` comes before `v`."""
    triangles: Ints = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    """Rows of three literals that would close a cycle if all were true, or all false."""
    turns: Ints = field(default_factory=lambda: NONE)
    """For each node, its turn in an order in which its later neighbours are all neighbours."""
    comparators: list[Comparators] = field(default_factory=list)
    demands: list[Demands] = field(default_factory=list)

    def fresh(self, count: int) -> Ints:
        self.bits += count
        return literal_of(self.first + np.arange(self.bits - count, self.bits))

    def ordering(self, lower: Ints, upper: Ints) -> Ints:
        """New literals that put `lower` before `upper`; their negations put it after."""
        literals = self.fresh(len(lower))
        self.order = np.concatenate(
            [self.order, np.column_stack([node_of(literals), lower, upper])]
        )
        return literals


def rank_pairs(
    network: OneWayNetwork, earlier: Ints, later: Ints, loops: Ints, *, binary: bool
) -> tuple[Ranking, Ints]:
    """For each pair of nodes of one loop, a literal for "`earlier` ranks below `later`".

    The true ones never form a cycle, and can agree with any order of the nodes. With `binary`, a
    loop too large to orient gets a binary rank for each node.
    """
    ranking, proper = Ranking(network.size, loops, turns=0 * loops), earlier != later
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
        if hopeless or (found := _triangulate(ranking, lower[group], upper[group], most)) is None:
            crowded.append(group)
        else:
            triangles.append(found)
    _forbid_cycles(ranking, network, np.sort(np.concatenate(triangles)))
    compared = np.concatenate(crowded)
    widths = np.frexp(members[compared] - 1)[1]
    for width in np.unique(widths).tolist():
        group = compared[widths == width]
        _compare(ranking, network, lower[group], upper[group], ascending[group], width)

    literals = np.full(len(earlier), FALSE, np.int64)
    literals[proper] = negate(ascending[which], (earlier > later)[proper])
    return ranking, literals


def _triangulate(ranking: Ranking, lower: Ints, upper: Ints, most: int | None) -> Ints | None:
    """The triangles of a chordal completion by least degree, unless there are too many."""
    triangles: list[tuple[int, int, int]] = []
    for turn, (node, around) in enumerate(eliminate(lower, upper)):
        ranking.turns[node] = turn
        # What is left has no smaller degree, so it holds at least a clique's worth of triangles.
        if most is not None and len(triangles) + comb(len(around) + 1, 3) > most:
            return None
        triangles += [(node, *pair) for pair in combinations(sorted(around), 2)]
    return np.array(triangles, np.int64).reshape(-1, 3)


def _forbid_cycles(ranking: Ranking, network: OneWayNetwork, triangles: Ints) -> None:
    """An orientation of a chordal graph is acyclic when none of its triangles is a cycle.

    Forbidding that takes no ancilla and only unit coefficients.
    """
    (first, second, third), span = triangles.T, network.size
    sides = np.stack([first * span + second, second * span + third, first * span + third])
    ranking.ordering(*np.divmod(np.setdiff1d(sides, ranking.order[:, 1:] @ [span, 1]), span))
    keys = ranking.order[:, 1:] @ [span, 1]
    ordered = np.argsort(keys)
    one, two, across = literal_of(ranking.order[ordered[np.searchsorted(keys[ordered], sides)], 0])
    ranking.triangles = np.column_stack([one, two, negate(across)])
    clauses = Sums.clauses(*ranking.triangles.T)
    ranking.demands.append(Demands.hard(clauses, network.source_of(literal_of(first)), spare=1))


def _compare(
    ranking: Ranking, network: OneWayNetwork, lower: Ints, upper: Ints, ascending: Ints, width: int
) -> None:
    """Give each node a binary place, and tie `ascending` to the comparison of two of them.

    Ties go to the lower node, so the order is total.
    """
    nodes, which = np.unique(np.concatenate([lower, upper]), return_inverse=True)
    digits, carries = [], []
    for place in range(width):
        digits.append(ranking.fresh(len(nodes)))
        carries.append(ascending if place == width - 1 else ranking.fresh(len(lower)))
    first, second = np.split(which, 2)
    comparators = Comparators(nodes, np.transpose(digits), first, second, np.transpose(carries))
    ranking.comparators.append(comparators)
    sources = network.source_of(literal_of(lower))
    for carry, majority in comparators.layers():
        ranking.demands.append(Demands.hard(majority.given(carry), sources, spare=2))
