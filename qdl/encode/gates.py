"""The gates: one energy term a clause, at its floor unless the clause is violated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.encode.ising import Ising
from qdl.ground.clauses import NONE, Clauses

FIELD = 0.5
"""The field on every atom spin: a true atom costs 1 more than a false one."""

HEAD, LEFT, RIGHT, ANCILLA = range(4)


@dataclass(frozen=True)
class Gate:
    """An energy over the roles `HEAD`, `LEFT`, `RIGHT` and `ANCILLA`, at weight 1.

    With the ancilla at its best, it is `floor` where the clause holds, and `floor + gap` where not.
    """

    name: str
    fields: dict[int, int]
    couplings: dict[tuple[int, int], int]
    floor: int
    gap: int


FACT = Gate("fact", {HEAD: -5}, {}, floor=-5, gap=10)
LIGHT_FACT = Gate("fact", {HEAD: -2}, {}, floor=-2, gap=4)
IMPLY_1 = Gate("1-imply", {LEFT: 1, HEAD: -1}, {(LEFT, HEAD): -1}, floor=-1, gap=4)
IMPLY_2 = Gate(
    "2-imply",
    {ANCILLA: 1, HEAD: -1},
    {(LEFT, RIGHT): 1, (LEFT, ANCILLA): -1, (RIGHT, ANCILLA): -1, (HEAD, ANCILLA): -1},
    floor=-2,
    gap=4,
)

GateSet = tuple[Gate, Gate, Gate]
"""The gates for bodies of no, one and two atoms."""

GATES: dict[str, GateSet] = {
    "reference": (FACT, IMPLY_1, IMPLY_2),
    "compact": (LIGHT_FACT, IMPLY_1, IMPLY_2),
}


def body_sizes(clauses: Clauses) -> Ints:
    """Which gate of a `GateSet` each clause takes."""
    sizes: Ints = (clauses.left != NONE).astype(np.int64) + (clauses.right != NONE)
    return sizes


def ancillas(clauses: Clauses) -> Ints:
    """The ancilla spin of each clause, or `NONE`. They follow the atoms, in the clauses' order."""
    two = clauses.right != NONE
    return np.where(two, clauses.atom_count + np.cumsum(two) - 1, NONE)


def hamiltonian(clauses: Clauses, weights: Floats, gates: GateSet) -> Ising:
    """The weighted sum of the clauses' gates, plus the field on every atom."""
    roles = (clauses.head, clauses.left, clauses.right, ancillas(clauses))
    size = clauses.atom_count + int(np.count_nonzero(clauses.right != NONE))
    fields = np.zeros(size)
    fields[: clauses.atom_count] = FIELD
    sizes = body_sizes(clauses)
    # Terms between atoms can meet on one pair and must be summed. An ancilla's never do.
    shared = [(roles[HEAD][:0], roles[HEAD][:0], weights[:0])]
    private: list[tuple[Ints, Ints, Floats]] = []
    for body_size, gate in enumerate(gates):
        chosen = np.flatnonzero(sizes == body_size)
        spins, scale = [role[chosen] for role in roles], weights[chosen]
        for role, field in gate.fields.items():
            np.add.at(fields, spins[role], field * scale)
        for (first, second), coupling in gate.couplings.items():
            terms = private if second == ANCILLA else shared
            terms.append((spins[first], spins[second], coupling * scale))
    first_spins, second_spins, couplings = map(np.concatenate, zip(*shared, strict=True))
    atoms = Ising.from_terms(fields, first_spins, second_spins, couplings)
    columns = zip((atoms.lower, atoms.upper, atoms.couplings), *private, strict=True)
    lower, upper, couplings = map(np.concatenate, columns)
    return Ising(fields, lower, upper, couplings)
