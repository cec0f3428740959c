"""Simplification of a circuit: constants, aliases, and gates that a constraint decides.

This is no search. Spins are fixed once, by the constraints that name a single literal, and merged
once, by those that equate two; whatever follows from that is left to the sampler.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints
from qdl.constrain.sums import FALSE, TRUE, Sums
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.conditions import drop_conditions
from qdl.encode.completion.exclusion import Exclusions

_ROUNDS = 12
"""How many gates deep a constant may travel, before and after spins are fixed."""


def simplify(circuit: Circuit) -> Circuit:
    """A circuit with the same assignments to the atoms, at the same costs."""
    circuit = _settle(circuit)
    if (shorter := _drop_implied_conjuncts(circuit)) is not None:
        circuit = _settle(shorter)
    if (fixed := _fold(circuit, fix_spins=True)) is not None:
        circuit = _settle(fixed)
    return _absorb(drop_conditions(circuit))


def _settle(circuit: Circuit) -> Circuit:
    circuit = _unpack(circuit)
    for _ in range(_ROUNDS):
        folded = _fold(circuit, fix_spins=False)
        if folded is None:
            break
        circuit = _unpack(folded)
    return circuit


def _unpack(circuit: Circuit) -> Circuit:
    """Drop the requirements that always hold, and require a conjunction literal by literal."""
    rows = circuit.required
    whole = rows.is_conjunction & (rows.sizes > 1)
    kept = (rows.bounds > 0) & ~whole
    if kept.all():
        return circuit
    units = Sums.clauses(rows.where(whole).literals)
    return replace(circuit, required=Sums.join([rows.where(kept), units]))


def _absorb(circuit: Circuit) -> Circuit:
    """In the requirements, `a or (a and b)` is `a`."""
    rows, span = circuit.required, 2 * circuit.size
    entries = np.flatnonzero(circuit.conjunctive[rows.literals])
    entries = entries[rows.is_clause[rows.owners[entries]]]
    if len(entries) == 0:
        return circuit
    conjuncts = circuit.definitions(rows.literals[entries])
    present = np.sort(rows.owners * span + rows.literals)
    sought = rows.owners[entries][conjuncts.owners] * span + conjuncts.literals
    absorbed = conjuncts.count(present[np.searchsorted(present[:-1], sought)] == sought) > 0
    if not absorbed.any():
        return circuit
    literals = rows.literals.copy()
    literals[entries[absorbed]] = FALSE
    return replace(circuit, required=replace(rows, literals=literals).tidy())


def _drop_implied_conjuncts(circuit: Circuit) -> Circuit | None:
    """`a and b` is `a` where `a` requires `b`, as an element of a choice requires its condition."""
    gates = circuit.gates
    at = gates.starts[:-1][gates.is_conjunction & (gates.sizes == 2)]
    exclusions, first, second = Exclusions(circuit), gates.literals[at], gates.literals[at + 1]
    forward, backward = exclusions.exclude(first, second ^ 1), exclusions.exclude(second, first ^ 1)
    if not (forward | backward).any():
        return None
    literals = gates.literals.copy()
    literals[(at + forward)[forward | backward]] = TRUE
    return replace(circuit, gates=replace(gates, literals=literals).tidy())


def _fold(circuit: Circuit, *, fix_spins: bool) -> Circuit | None:
    """One round of substitution, or `None` if there is nothing to substitute."""
    gates, outputs, rows = circuit.gates, circuit.outputs, circuit.required
    identity = 2 * np.arange(circuit.size)
    image = identity.copy()
    always, never = gates.bounds <= 0, gates.bounds > gates.totals
    alias = (gates.sizes == 1) & ~always & ~never
    image[outputs[always]], image[outputs[never]] = TRUE, FALSE
    image[outputs[alias]] = gates.literals[gates.starts[:-1][alias]]

    # A required gate turns into a constant, and its row into a requirement. The unit clause
    # stays, so that of two opposite ones, one becomes false.
    units = rows.literals[rows.starts[:-1][(rows.sizes == 1) & rows.is_clause]]
    units = units[
        (image[units >> 1] == identity[units >> 1]) & (fix_spins | circuit.computed[units])
    ]
    units = units[np.unique(units >> 1, return_index=True)[1]]
    if fix_spins:
        kept, merged = Exclusions(circuit).equivalences()
        free = (circuit.gate_of[kept >> 1] < 0) & (circuit.gate_of[merged >> 1] < 0)
        image[merged[free] >> 1] = kept[free] ^ (merged[free] & 1)
    image[units >> 1] = units & 1
    decided = circuit.definitions(units[circuit.gate_of[units >> 1] >= 0])

    image = _follow(image)
    gone = image != identity
    if not gone.any():
        return None
    read = circuit.read & ~gone
    read[image[circuit.read & gone] >> 1] = True
    read[0] = False
    literals, moved = np.column_stack([image, image ^ 1]).ravel(), np.repeat(gone, 2)
    return Circuit(
        gates=gates.where(~gone[outputs]).substituted(literals, moved),
        outputs=outputs[~gone[outputs]],
        read=read,
        required=Sums.join([rows, decided]).substituted(literals, moved),
        costs=replace(circuit.costs, literals=literals[circuit.costs.literals]),
        atoms=literals[circuit.atoms],
    )


def _follow(image: Ints) -> Ints:
    """Each node's literal at the end of its chain of aliases; a cycle ends at its least node."""
    nodes = np.arange(len(image))
    ends, least = image.copy(), nodes.copy()
    final = image == 2 * nodes
    moving = np.flatnonzero(~final[ends >> 1])
    for _ in range(len(moving).bit_length() + 1):
        targets = ends[moving] >> 1
        least[moving] = np.minimum(least[moving], least[targets])
        ends[moving] = ends[targets] ^ (ends[moving] & 1)
        moving = moving[~final[ends[moving] >> 1]]
    if len(moving) == 0:
        return ends
    roots = least[ends[moving] >> 1]
    cut = image.copy()
    cut[roots] = 2 * roots
    return _follow(cut)
