"""ANDs and ORs that depend on one group of choices alone are ORs of its members.

So a chain `late(T-1) :- late(T).` over one start time, or a `#max` of one, loses its depth.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, marks
from qdl.ground.components import dependency_graph
from qdl.model.circuit import Circuit
from qdl.model.edits import redefine
from qdl.model.exclusions import Members
from qdl.model.graphs import components, reachable
from qdl.model.literals import literal_of, negate, node_of
from qdl.model.sums import Sums

_LARGEST = 1_000
"""The most members of such a group. A chain over it grows to half their square."""

Cases = dict[int, int]
"""For each group that settles a literal, the members that make it true, as bits.

A negative number has all the higher bits too, which stand for "no member".
"""


def values(circuit: Circuit) -> Circuit | None:
    exclusions = circuit.exclusions
    sets = exclusions.groups.sets
    usable = (sets.count(~circuit.free[node_of(sets.literals)]) == 0) & (sets.sizes <= _LARGEST)
    if not (usable.any() and len(circuit.gates)):
        return None
    sets, exact = sets.where(usable), exclusions.exact[usable].tolist()
    ors = _candidates(circuit, Members(sets))
    if len(ors) == 0:
        return None

    rows = circuit.definitions(ors)
    cases = _member_cases(sets, marks(circuit.size, node_of(rows.literals)))
    starts, inputs = rows.starts.tolist(), rows.literals.tolist()
    nested = (rows.count(circuit.plain[rows.literals]) > 0).tolist()
    literals, clauses = [], []
    for gate, literal in enumerate(ors.tolist()):
        if not (known := _union(cases, inputs[starts[gate] : starts[gate + 1]])):
            continue
        cases[literal], cases[negate(literal)] = (
            known,
            {group: ~bits for group, bits in known.items()},
        )
        if nested[gate]:
            group, bits = next(iter(known.items()))
            members = sets.literals[sets.starts[group] : sets.starts[group + 1]]
            true = _unpacked(bits, len(members))
            turned = 2 * true.sum() > len(true) if exact[group] else bits < 0
            literals.append(negate(literal, int(turned)))
            clauses.append(members[true != turned].tolist())
    if not literals:
        return None
    return redefine(circuit, np.array(literals), Sums.of_lists(clauses))


def _candidates(circuit: Circuit, groups: Members) -> Ints:
    """Disjunctive literals whose choices may all share a group, each after those that it reads."""
    rows, outputs = circuit.gates.rows, circuit.gates.outputs
    ors = literal_of(outputs, ~rows.is_clause)
    reads_gate = rows.count(circuit.plain[rows.literals]) > 0
    if not (reads_gate & circuit.disjunctive[ors]).any():
        return ors[:0]
    direct = rows.keeping(circuit.free[node_of(rows.literals)])
    literals = negate(direct.literals, groups.count(direct.literals) == 0)
    direct = Sums(direct.starts, literals, direct.weights, direct.bounds)
    filled = np.flatnonzero(direct.sizes > 0)
    together = marks(len(rows), filled[groups.common(direct.take(filled))[0]])
    hopeless = ~circuit.disjunctive[ors] | ((direct.sizes > 0) & ~together)
    if not (reads_gate & ~hopeless).any():
        return ors[:0]

    sources, targets = node_of(rows.literals), outputs[rows.owners]
    readers = dependency_graph(circuit.size, sources, targets)
    hopeless = reachable(readers.indptr, readers.indices, outputs[hopeless])[outputs]
    ors = ors[circuit.gates.beneath(outputs[reads_gate & ~hopeless], circuit.size)]
    labels, _ = components(circuit.size, sources, targets)
    return np.asarray(ors[np.argsort(labels[node_of(ors)])])


def _member_cases(sets: Sums, wanted: Bools) -> dict[int, Cases]:
    entries = np.flatnonzero(wanted[node_of(sets.literals)])
    groups = sets.owners[entries]
    columns = sets.literals[entries], groups, entries - sets.starts[groups]
    cases: dict[int, Cases] = {}
    for literal, group, place in zip(*(column.tolist() for column in columns), strict=True):
        cases.setdefault(literal, {})[group] = 1 << place
        cases.setdefault(negate(literal), {})[group] = ~(1 << place)
    return cases


def _union(cases: dict[int, Cases], literals: list[int]) -> Cases:
    known = cases.get(literals[0], {})
    for literal in literals[1:]:
        other = cases.get(literal, {})
        if not (known := {g: bits | other[g] for g, bits in known.items() if g in other}):
            break
    return known


def _unpacked(bits: int, count: int) -> Bools:
    packed = (bits & ((1 << count) - 1)).to_bytes(count // 8 + 1, "little")
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=count, bitorder="little").view(bool)
