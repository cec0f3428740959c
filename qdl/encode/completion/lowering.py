"""From a circuit to demands on spins: look through gates, and give the others ancillas.

Demands never want a literal false, so an ancilla only has to imply the literal that it stands
for. One that is needed both ways gets both implications, which make it exact. The ancilla of
node `n` is node `n + circuit.size`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.constrain.sums import Sums
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.demands import HARD, Demands
from qdl.encode.completion.exclusion import Exclusions

_COPY_FACTOR = 4
"""A conjunction is copied into its uses while that takes at most this many times the couplers."""


def lower(circuit: Circuit, exclusions: Exclusions, charged: Demands) -> Demands:
    """Demands that the circuit's assignments can meet, and that no other assignment can."""
    exact = 2 * circuit.outputs[circuit.read[circuit.outputs]]
    exact = np.concatenate([exact, exact ^ 1])
    parts = [_required(circuit, exclusions), charged, _implications(circuit, exact, exact)]
    pending = Demands.join(parts)
    if not circuit.computed[pending.rows.literals].any():
        return pending

    shift, uses = 2 * circuit.size, _uses(circuit, pending.rows.literals)
    computed = np.concatenate([circuit.computed, np.zeros(shift, bool)])
    implied = np.zeros(shift, bool)
    done: list[Demands] = []
    while len(pending):
        gated = pending.rows.count(computed[pending.rows.literals]) > 0
        done.append(pending.where(~gated))
        opened, closed = _look_through(circuit, pending.where(gated), uses)
        literals = closed.rows.literals
        gates = computed[literals]
        done.append(replace(closed, rows=replace(closed.rows, literals=literals + shift * gates)))
        needed = np.unique(literals[gates][~implied[literals[gates]]])
        implied[needed] = True
        pending = Demands.join([opened, _implications(circuit, needed + shift, needed)])

    one_way = implied & ~_opposite(implied) & circuit.conjunctive
    return _bound_selectors(Demands.join(done), np.concatenate([np.zeros(shift, bool), one_way]))


def _opposite(by_literal: Bools) -> Bools:
    return by_literal.reshape(-1, 2)[:, ::-1].ravel()


def _required(circuit: Circuit, exclusions: Exclusions) -> Demands:
    """The requirements, with a clause of exclusive disjuncts as a choice of exactly one guard."""
    rows = circuit.required
    guarded = rows.is_clause & (rows.sizes > 2)
    found, guards = exclusions.guards(rows.where(guarded))
    if not found.any():
        return Demands.hard(rows)
    guarded[guarded] = found
    clauses = rows.where(guarded)
    compound = guards != clauses.literals
    return Demands.join(
        [
            Demands.hard(rows.where(~guarded)),
            Demands.hard(replace(clauses, literals=guards), spare=clauses.sizes - 1),
            Demands.hard(Sums.clauses(guards[compound] ^ 1, clauses.literals[compound])),
        ]
    )


def _implications(circuit: Circuit, premises: Ints, literals: Ints) -> Demands:
    """Rows by which each premise implies the gate of its literal."""
    gates = circuit.definitions(literals)
    never = gates.bounds > gates.totals
    whole = gates.is_conjunction
    conjuncts = gates.where(whole)
    each = Sums.clauses(premises[whole][conjuncts.owners] ^ 1, conjuncts.literals)

    # In `sum + step * (not premise) >= bound`, a premise that tells the truth also keeps the sum
    # below `bound + step`. Both directions of one gate take the same step, and so share a row.
    partial = ~whole & ~never & (gates.bounds > 0)
    gates = gates.where(partial)
    excess = gates.totals - gates.bounds + 1
    steps = np.where(gates.is_clause, 1, np.maximum(gates.bounds, excess))
    rows = gates.extended(premises[partial] ^ 1, steps)
    return Demands.join(
        [
            Demands.hard(Sums.clauses(premises[never] ^ 1)),
            Demands.hard(each),
            Demands.hard(rows, spare=np.where(gates.is_clause, 1, excess)),
        ]
    )


def _uses(circuit: Circuit, literals: Ints) -> Ints:
    """How many rows and gates rely on each literal."""
    uses = np.bincount(literals, minlength=2 * circuit.size)
    for outputs, gates in reversed(circuit.layers):
        for sign in 0, 1:
            own = uses[2 * outputs + sign]
            copied = circuit.conjunctive[2 * outputs + sign] & _cheap_to_copy(gates.sizes, own)
            times = np.where(copied, own, own > 0)
            np.add.at(uses, gates.literals ^ sign, np.repeat(times, gates.sizes))
    return uses


def _cheap_to_copy(sizes: Ints, uses: Ints) -> Bools:
    return sizes * uses <= _COPY_FACTOR * (sizes + uses)


def _look_through(circuit: Circuit, demands: Demands, uses: Ints) -> tuple[Demands, Demands]:
    """The clauses rewritten by opening gates that need no ancilla, and the untouched rows."""
    rows = demands.rows
    inside = np.where(rows.literals < len(uses), rows.literals, 0)
    times = np.maximum(uses[inside], np.bincount(inside)[inside])
    open_to = circuit.computed[inside] & (uses[inside ^ 1] == 0) & rows.is_clause[rows.owners]

    # A disjunction with one use joins its clause.
    inlined = open_to & circuit.disjunctive[inside] & (times == 1)
    longer = rows.count(inlined) > 0
    disjuncts = circuit.definitions(rows.literals[inlined])
    staying = longer[rows.owners] & ~inlined
    owners = np.concatenate([rows.owners[staying], rows.owners[inlined][disjuncts.owners]])
    literals = np.concatenate([rows.literals[staying], disjuncts.literals])
    joined = Sums.gather(int(longer.sum()), (np.cumsum(longer) - 1)[owners], literals)
    extended = Demands(joined, demands.spare[longer], demands.costs[longer], demands.levels[longer])

    # `x or (a and b)` is `x or a` and `x or b`.
    binary = (rows.sizes == 2) & (demands.levels == HARD) & ~longer
    entries = np.flatnonzero(open_to & circuit.conjunctive[inside] & binary[rows.owners])
    sizes = circuit.gates.sizes[circuit.gate_of[rows.literals[entries] >> 1]]
    entries = entries[_cheap_to_copy(sizes, times[entries])]
    spread, first = np.unique(rows.owners[entries], return_index=True)
    entries = entries[first]
    conjuncts = circuit.definitions(rows.literals[entries])
    others = rows.literals[2 * rows.starts[spread] + 1 - entries]
    distributed = Demands.hard(Sums.clauses(others[conjuncts.owners], conjuncts.literals))

    untouched = ~longer
    untouched[spread] = False
    opened = Demands.join([extended, distributed])
    opened = replace(opened, rows=opened.rows.tidy())
    return opened.where(opened.rows.bounds > 0), demands.where(untouched)


def _bound_selectors(demands: Demands, selectors: Bools) -> Demands:
    """Spare the slack of clauses over ancillas that only select a conjunction.

    Such an ancilla, if nothing else uses it, can always be switched off. So a clause never needs
    more true literals than it has other ones, or than two, which is still free of slack.
    """
    rows = demands.rows
    private = selectors & (np.bincount(rows.literals, minlength=len(selectors)) == 1)
    most = np.maximum(rows.sizes - rows.count(private[rows.literals]), 2)
    bounded = np.maximum(demands.spare, rows.sizes - most)
    eligible = rows.is_clause & (demands.levels == HARD)
    return replace(demands, spare=np.where(eligible, bounded, demands.spare))
