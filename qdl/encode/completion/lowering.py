"""From a network to demands on spins: look through gates, and give the others ancillas.

Demands never want a literal false, so an ancilla only has to imply the literal that it stands
for. One that is needed both ways gets both implications, which make it exact.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.demands import HARD, Demands
from qdl.encode.completion.network import OneWayNetwork
from qdl.model.literals import by_literal, negate, node_of
from qdl.model.reification import half_reified
from qdl.model.sums import Sums

_COPY_FACTOR = 4
"""A conjunction is copied into its uses while that takes at most this many times the couplers."""
_LOCAL = 6
"""A gate may go without a spin if it is this few gates from the spins, or from the demands."""


def lower(network: OneWayNetwork, demands: Demands) -> tuple[Demands, Bools]:
    """Demands on spins alone, and the literals of the ancillas that only select a conjunction."""
    wanted = network.wanted(demands.rows.literals) & network.gated
    network = network.keeping(wanted[::2] & wanted[1::2])
    network = network.keeping(network.cut_nodes(_distant(network, wanted)))
    computed = wanted & ~by_literal(network.kept)
    kept = np.flatnonzero(wanted & ~computed)
    pending = Demands.join([demands, implications(network, kept, kept)])
    uses = _uses(network, np.flatnonzero(computed), pending.rows.literals)

    # Until the end, an ancilla's literals lie `shift` above those of its gate.
    shift = 2 * network.size
    computed = np.concatenate([computed, np.zeros(shift, bool)])
    implied = np.zeros(shift, bool)
    done: list[Demands] = []
    while (gated := pending.rows.count(computed[pending.rows.literals]) > 0).any():
        opened, closed = _look_through(network, pending.where(gated), uses)
        done += [pending.where(~gated), closed]
        literals = closed.rows.literals[computed[closed.rows.literals]]
        needed = np.unique(literals[~implied[literals]])
        implied[needed] = True
        pending = Demands.join([opened, implications(network, needed + shift, needed)])
    lowered = Demands.join([*done, pending])
    rows = replace(lowered.rows, literals=lowered.rows.literals % shift)
    return replace(lowered, rows=rows), implied & network.conjunctive


def _distant(network: OneWayNetwork, wanted: Bools) -> Bools:
    """The gates with a chain of `_LOCAL` others below them, and another above."""
    outputs = np.flatnonzero(wanted & ~by_literal(network.kept))
    gates, among = network.definitions(outputs), np.zeros(network.size, bool)
    among[node_of(outputs)] = True
    inner = among[node_of(gates.literals)]
    readers, inputs = node_of(outputs[gates.owners[inner]]), node_of(gates.literals[inner])
    distant = among.copy()
    for near, far in (inputs, readers), (readers, inputs):
        reached = among
        for _ in range(_LOCAL):
            further = np.zeros_like(among)
            further[far[reached[near]]] = True
            reached = further
        distant &= reached
    return distant


def implications(network: OneWayNetwork, premises: Ints, literals: Ints) -> Demands:
    """Rows by which each premise implies the gate of its literal."""
    gates, sources = network.definitions(literals), network.source_of(literals)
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


def _uses(network: OneWayNetwork, computed: Ints, literals: Ints) -> Ints:
    """How many rows, and how many of the `computed` literals' gates, rely on each literal."""
    uses = np.bincount(literals, minlength=2 * network.size)
    gates = network.definitions(computed)
    while len(computed):
        waiting = np.zeros(len(uses), bool)
        waiting[gates.literals] = True
        ready = ~waiting[computed]
        assert ready.any(), "a cycle of gates has no spin"
        layer, own = gates.where(ready), uses[computed[ready]]
        copied = network.conjunctive[computed[ready]] & _cheap_to_copy(layer.sizes, own)
        np.add.at(uses, layer.literals, np.where(copied, own, own > 0)[layer.owners])
        computed, gates = computed[~ready], gates.where(~ready)
    return uses


def _cheap_to_copy(sizes: Ints, uses: Ints) -> Bools:
    return sizes * uses <= _COPY_FACTOR * (sizes + uses)


def _look_through(network: OneWayNetwork, demands: Demands, uses: Ints) -> tuple[Demands, Demands]:
    """The clauses rewritten by opening gates that need no ancilla, and the untouched rows."""
    rows = demands.rows
    inside = np.where(rows.literals < len(uses), rows.literals, 0)
    times = np.maximum(uses[inside], np.bincount(inside)[inside])
    open_to, hard = rows.is_clause[rows.owners], demands.levels == HARD
    lengths = np.append(network.gates.sizes, 0)[network.gate_of[inside]]

    # A disjunction with one use joins its clause. A cost stays a field or a coupler.
    fits = hard[rows.owners] | ((rows.sizes == 1)[rows.owners] & (lengths <= 2))
    inlined = open_to & network.disjunctive[inside] & (times == 1) & fits
    longer = rows.count(inlined) > 0
    disjuncts = network.definitions(rows.literals[inlined])
    staying = longer[rows.owners] & ~inlined
    owners = np.concatenate([rows.owners[staying], rows.owners[inlined][disjuncts.owners]])
    literals = np.concatenate([rows.literals[staying], disjuncts.literals])
    joined = Sums.gather(int(longer.sum()), (np.cumsum(longer) - 1)[owners], literals)
    extended = replace(demands.where(longer), rows=joined)

    # `x or (a and b)` is `x or a` and `x or b`.
    binary = (rows.sizes == 2) & hard & ~longer
    entries = np.flatnonzero(open_to & network.conjunctive[inside] & binary[rows.owners])
    entries = entries[_cheap_to_copy(lengths[entries], times[entries])]
    spread, first = np.unique(rows.owners[entries], return_index=True)
    entries = entries[first]
    conjuncts = network.definitions(rows.literals[entries])
    others = rows.literals[2 * rows.starts[spread] + 1 - entries]
    clauses = Sums.clauses(others[conjuncts.owners], conjuncts.literals)
    distributed = Demands.hard(clauses, demands.sources[spread][conjuncts.owners])

    untouched = ~longer
    untouched[spread] = False
    opened = Demands.join([extended, distributed])
    opened = replace(opened, rows=opened.rows.tidy())
    return opened.where(opened.rows.bounds > 0), demands.where(untouched)
