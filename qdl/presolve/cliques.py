"""Literals that exclude each other pair by pair are a group."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qdl.arrays import Bools, Ints, distinct, marks, offsets, pack, unpack
from qdl.ground.components import dependency_graph, weak_components
from qdl.model.circuit import Circuit
from qdl.model.edits import replace_rows
from qdl.model.exclusions import Members
from qdl.model.proof.cardinality import one_by_one
from qdl.model.proof.steps import NO_PREMISES, Premises
from qdl.model.sums import Sums

_SMALLEST = 4
"""Smaller cliques occur in any graph, so one counts only if it is a clause or stands alone."""
_PATIENCE = 20_000
"""How many neighbours the search may visit in vain, beyond those that pay for themselves."""


def cliques(circuit: Circuit) -> Circuit | None:
    before = circuit
    for search in _clauses, _components, _grown:
        if len(circuit.exclusions.binary) and len(found := search(circuit)):
            circuit = _gather(circuit, found)
    return None if circuit is before else circuit


def _gather(circuit: Circuit, cliques: Sums) -> Circuit:
    """With these groups in place of the binary clauses within them."""
    exclusions, origins = circuit.exclusions, np.full(len(cliques), -1)
    inside, clique = Members(cliques).common(Sums.clauses(*exclusions.conflicts))
    origins[clique] = circuit.required.origins[exclusions.binary[inside]]
    premises = NO_PREMISES, NO_PREMISES
    if log := circuit.log:
        gathered = log.claim(cliques.at_most_one())[clique]
        premises = one_by_one(log, cliques), Premises.each(gathered, times=0)
    return replace_rows(
        circuit, exclusions.binary[inside], cliques.at_most_one(), origins, premises
    )


def _clauses(circuit: Circuit) -> Sums:
    """The clauses of which exactly one literal holds, unless one group says so already."""
    rows, exclusions = circuit.required.rows, circuit.exclusions
    clauses = rows.where(rows.is_clause & (rows.sizes > 2))
    apart = exclusions.exclude(clauses.literals, clauses.literals[clauses.starts[clauses.owners]])
    clauses = clauses.where(clauses.count(apart) == clauses.sizes - 1)
    clauses = clauses.where(~marks(len(clauses), exclusions.groups.common(clauses)[0]))

    # Two literals of the largest group in a clause need no look.
    places, group = exclusions.groups.of(clauses.literals)
    keys, counts = np.unique(pack(clauses.owners[places], group), return_counts=True)
    largest, order = np.full(len(clauses), -1), np.argsort(counts, kind="stable")
    clause, group = unpack(keys[order])
    largest[clause] = group
    outside = np.flatnonzero(~exclusions.groups.hold(largest[clauses.owners], clauses.literals))
    pairs = clauses.count(marks(len(clauses.literals), outside)) * (clauses.sizes - 1)
    affordable = pairs <= 4 * len(exclusions.binary) + _PATIENCE
    outside = outside[affordable[clauses.owners[outside]]]
    others = clauses.take(clauses.owners[outside])
    mine = clauses.literals[outside][others.owners]
    together = others.count(~exclusions.exclude(mine, others.literals)) > 1
    return clauses.where(affordable & ~marks(len(clauses), clauses.owners[outside[together]]))


def _edges(circuit: Circuit) -> tuple[Ints, Ints]:
    """Each conflict both ways, in order."""
    one, other = circuit.exclusions.conflicts
    return unpack(distinct(np.append(pack(one, other), pack(other, one))))


def _components(circuit: Circuit) -> Sums:
    """The parts of the conflict graph that are cliques."""
    size, (one, other) = 2 * circuit.size, _edges(circuit)
    labels = weak_components(dependency_graph(size, one, other))
    members = np.bincount(labels)
    complete: Bools = np.bincount(labels[one], minlength=len(members)) == members * (members - 1)
    complete &= members > 2
    literals = np.flatnonzero(complete[labels])
    return Sums.gather(int(complete.sum()), (np.cumsum(complete) - 1)[labels[literals]], literals)


def _grown(circuit: Circuit) -> Sums:
    return Sums.of_lists(list(_Graph(*_edges(circuit)).cliques()))


class _Graph(dict[int, set[int]]):
    """The neighbours of each vertex, listed when they are first asked for."""

    def __init__(self, sources: Ints, targets: Ints) -> None:
        self._degrees, self._targets = np.bincount(sources), targets
        self._starts = offsets(self._degrees)

    def __missing__(self, vertex: int) -> set[int]:
        self[vertex] = set(self._targets[self._starts[vertex] : self._starts[vertex + 1]].tolist())
        return self[vertex]

    def cliques(self) -> Iterator[list[int]]:
        """Cliques that are mostly new, and that hold most of what their first edge could join."""
        credit = _PATIENCE + len(self._targets) // 4
        covered: dict[int, set[int]] = {}
        for vertex in np.flatnonzero(self._degrees >= _SMALLEST - 1).tolist():
            done, failures = covered.setdefault(vertex, set()), 0
            for other in sorted(self[vertex] - done):
                if other in done:
                    continue
                clique, work = self._grow(vertex, other)
                members, credit = set(clique), credit - work
                old = sum(len(members.intersection(covered.get(m, ()))) for m in clique)
                if len(clique) >= _SMALLEST and 2 * old < len(clique) * (len(clique) - 1):
                    for member in clique:
                        covered.setdefault(member, set()).update(members - {member})
                    credit += 2 * work
                    yield clique
                elif credit < 0:
                    return
                elif (failures := failures + 1) > 2 + len(done):
                    break

    def _grow(self, one: int, other: int) -> tuple[list[int], int]:
        """A clique around an edge, or nothing; and how many neighbours that visited."""
        common = self[one] & self[other]
        work = len(self[one]) + len(self[other])
        if len(common) < _SMALLEST - 2:
            return [], work
        clique, candidates = [one, other], set(common)
        for vertex in sorted(common, key=lambda v: (-len(self[v] & common), v)):
            if vertex in candidates:
                clique.append(vertex)
                candidates &= self[vertex]
        return clique if 2 * len(clique) > len(common) else [], work + len(common) ** 2
