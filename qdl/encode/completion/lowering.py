"""From a circuit to demands on spins: look through gates, and give the others ancillas.

Demands never want a literal false, so an ancilla only has to imply the literal that it stands
for. One that is needed both ways gets both implications, which make it exact.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.demands import HARD, Demands
from qdl.model.literals import negate
from qdl.model.reification import half_reified
from qdl.model.sums import Sums

_COPY_FACTOR = 4
"""A conjunction is copied into its uses while that takes at most this many times the couplers."""
_LOCAL = 6
"""A gate may go without a spin if it is this few gates from the spins, or from the demands."""


def lower(circuit: Circuit, demands: Demands) -> tuple[Demands, Bools]:
    """Demands on spins alone, and the literals of the ancillas that only select a conjunction."""
    wanted = circuit.wanted(demands.rows.literals) & circuit.gated
    circuit = circuit.keeping(wanted[::2] & wanted[1::2])
    circuit = circuit.keeping(circuit.anchors(_distant(circuit, wanted)))
    computed = wanted & ~circuit.kept.repeat(2)
    kept = np.flatnonzero(wanted & ~computed)
    pending = Demands.join([demands, implications(circuit, kept, kept)])
    uses = _uses(circuit, np.flatnonzero(computed), pending.rows.literals)

    # Until the end, an ancilla's literals lie `shift` above those of its gate.
    shift = 2 * circuit.size
    computed = np.concatenate([computed, np.zeros(shift, bool)])
    implied = np.zeros(shift, bool)
    done: list[Demands] = []
    while (gated := pending.rows.count(computed[pending.rows.literals]) > 0).any():
        opened, closed = _look_through(circuit, pending.where(gated), uses)
        done += [pending.where(~gated), closed]
        literals = closed.rows.literals[computed[closed.rows.literals]]
        needed = np.unique(literals[~implied[literals]])
        implied[needed] = True
        pending = Demands.join([opened, implications(circuit, needed + shift, needed)])
    lowered = Demands.join([*done, pending])
    rows = replace(lowered.rows, literals=lowered.rows.literals % shift)
    return replace(lowered, rows=rows), implied & circuit.conjunctive


def _distant(circuit: Circuit, wanted: Bools) -> Bools:
    """The gates with a chain of `_LOCAL` others below them, and another above."""
    outputs = np.flatnonzero(wanted & ~circuit.kept.repeat(2))
    gates, among = circuit.definitions(outputs), np.zeros(circuit.size, bool)
    among[outputs >> 1] = True
    inner = among[gates.literals >> 1]
    readers, inputs = outputs[gates.owners[inner]] >> 1, gates.literals[inner] >> 1
    distant = among.copy()
    for near, far in (inputs, readers), (readers, inputs):
        reached = among
        for _ in range(_LOCAL):
            further = np.zeros_like(among)
            further[far[reached[near]]] = True
            reached = further
        distant &= reached
    return distant


def implications(circuit: Circuit, premises: Ints, literals: Ints) -> Demands:
    """Rows by which each premise implies the gate of its literal."""
    gates, sources = circuit.definitions(literals), circuit.source_of(literals)
    never = gates.bounds > gates.totals
    # In `sum + step * (not premise) >= bound`, a premise that tells the truth also keeps the sum
    # below `bound + step`. Both directions of one gate take the same step, and so share a row.
    excess = gates.totals - gates.bounds + 1
    steps = np.where(gates.is_clause, 1, np.maximum(gates.bounds, excess))
    spare = np.select([gates.is_conjunction, gates.is_clause], [0, 1], excess)
    possible = np.flatnonzero(~never)
    rows, served = half_reified(premises[possible], gates.where(~never), steps[possible])
    served = possible[served]
    refuted = Demands.hard(Sums.clauses(negate(premises[never])), sources[never])
    return Demands.join([refuted, Demands.hard(rows, sources[served], spare[served])])


def _uses(circuit: Circuit, computed: Ints, literals: Ints) -> Ints:
    """How many rows, and how many of the `computed` literals' gates, rely on each literal."""
    uses = np.bincount(literals, minlength=2 * circuit.size)
    gates = circuit.definitions(computed)
    while len(computed):
        waiting = np.zeros(len(uses), bool)
        waiting[gates.literals] = True
        ready = ~waiting[computed]
        assert ready.any(), "a cycle of gates has no spin"
        layer, own = gates.where(ready), uses[computed[ready]]
        copied = circuit.conjunctive[computed[ready]] & _cheap_to_copy(layer.sizes, own)
        np.add.at(uses, layer.literals, np.where(copied, own, own > 0)[layer.owners])
        computed, gates = computed[~ready], gates.where(~ready)
    return uses


def _cheap_to_copy(sizes: Ints, uses: Ints) -> Bools:
    return sizes * uses <= _COPY_FACTOR * (sizes + uses)


def _look_through(circuit: Circuit, demands: Demands, uses: Ints) -> tuple[Demands, Demands]:
    """The clauses rewritten by opening gates that need no ancilla, and the untouched rows."""
    rows = demands.rows
    inside = np.where(rows.literals < len(uses), rows.literals, 0)
    times = np.maximum(uses[inside], np.bincount(inside)[inside])
    open_to, hard = rows.is_clause[rows.owners], demands.levels == HARD
    lengths = np.append(circuit.gates.sizes, 0)[circuit.gate_of[inside]]

    # A disjunction with one use joins its clause. A cost stays a field or a coupler.
    fits = hard[rows.owners] | ((rows.sizes == 1)[rows.owners] & (lengths <= 2))
    inlined = open_to & circuit.disjunctive[inside] & (times == 1) & fits
    longer = rows.count(inlined) > 0
    disjuncts = circuit.definitions(rows.literals[inlined])
    staying = longer[rows.owners] & ~inlined
    owners = np.concatenate([rows.owners[staying], rows.owners[inlined][disjuncts.owners]])
    literals = np.concatenate([rows.literals[staying], disjuncts.literals])
    joined = Sums.gather(int(longer.sum()), (np.cumsum(longer) - 1)[owners], literals)
    extended = replace(demands.where(longer), rows=joined)

    # `x or (a and b)` is `x or a` and `x or b`.
    binary = (rows.sizes == 2) & hard & ~longer
    entries = np.flatnonzero(open_to & circuit.conjunctive[inside] & binary[rows.owners])
    entries = entries[_cheap_to_copy(lengths[entries], times[entries])]
    spread, first = np.unique(rows.owners[entries], return_index=True)
    entries = entries[first]
    conjuncts = circuit.definitions(rows.literals[entries])
    others = rows.literals[2 * rows.starts[spread] + 1 - entries]
    clauses = Sums.clauses(others[conjuncts.owners], conjuncts.literals)
    distributed = Demands.hard(clauses, demands.sources[spread][conjuncts.owners])

    untouched = ~longer
    untouched[spread] = False
    opened = Demands.join([extended, distributed])
    opened = replace(opened, rows=opened.rows.tidy())
    return opened.where(opened.rows.bounds > 0), demands.where(untouched)
