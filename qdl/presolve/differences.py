"""A cost on `y and not t`, where `t` implies `y`, is a cost on `y` less one on `t`.

The grounder spells each value of a `#sum`, a `#max` or a `#min` in this way: the value is reached,
and the next is not. The costs on the values then add up to one step on each threshold.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, among, marks, pack, reduce_rows, run_starts, unpack
from qdl.model.circuit import Circuit
from qdl.model.costs import Costs
from qdl.model.edits import define, move_costs
from qdl.model.integers import Integers
from qdl.model.literals import TRUE, negate
from qdl.model.proof.lemmas import prove_order
from qdl.model.sums import Sums


def differences(circuit: Circuit) -> Circuit | None:
    costs, integers = circuit.costs, circuit.integers
    candidates = np.flatnonzero(circuit.conjunctive[costs.first] & (costs.second == TRUE))
    rows = circuit.definitions(costs.first[candidates])

    # `y` is either of two conjuncts, or the widest OR among more.
    widths = circuit.widths[rows.literals] * circuit.disjunctive[rows.literals]
    widest = widths == reduce_rows(np.maximum, widths, rows.starts)[rows.owners]
    entries = np.flatnonzero((rows.sizes == 2)[rows.owners] | (widest & (widths > 0)))
    entries = entries[(rows.sizes == 2)[rows.owners[entries]] | run_starts(rows.owners[entries])]
    if not integers and len(circuit.exclusions.binary) == 0:
        entries = entries[widths[entries] > 0]
    whole = rows.literals[entries]
    rest = rows.take(rows.owners[entries])
    rest = rest.keeping(rest.literals != whole[rest.owners])
    parts = replace(rest, literals=negate(rest.literals), bounds=np.ones_like(rest.bounds))
    within = parts.count(~_imply(circuit, integers, parts, whole)) == 0
    within[within] = run_starts(rows.owners[entries[within]])
    if not within.any():
        return None

    found = candidates[rows.owners[entries[within]]]
    old = costs.take(found)
    if log := circuit.log:
        prove_order(log.closing, integers, np.arange(len(integers)))
    circuit, beyond = define(circuit, parts.where(within), circuit.origins(old.first))
    added = replace(old, first=whole[within]), replace(old, first=beyond, weights=-old.weights)
    return move_costs(circuit, found, Costs.join(added), np.tile(np.arange(len(found)), 2))


def _imply(circuit: Circuit, integers: Integers, parts: Sums, whole: Ints) -> Bools:
    """Which literals of each part imply its whole, themselves or disjunct by disjunct."""
    wide = np.flatnonzero(circuit.disjunctive[whole])
    disjuncts = Sums.clauses(whole).spliced(wide, circuit.definitions(whole[wide])).extended(whole)
    listed = np.sort(pack(disjuncts.owners, disjuncts.literals))

    def directly(owners: Ints, literals: Ints) -> Bools:
        implied = among(listed, pack(owners, literals))
        implied |= circuit.exclusions.exclude(literals, negate(whole[owners]))
        return implied if not integers else implied | _inside(integers, disjuncts, owners, literals)

    implied = directly(parts.owners, parts.literals)
    compound = np.flatnonzero(~implied & circuit.disjunctive[parts.literals])
    inner = circuit.definitions(parts.literals[compound])
    missed = ~directly(parts.owners[compound][inner.owners], inner.literals)
    return implied | marks(len(implied), compound[inner.count(missed) == 0])


def _inside(integers: Integers, clauses: Sums, owners: Ints, literals: Ints) -> Bools:
    """Which literals are intervals within an interval of their owner's clause."""
    low, high = integers.intervals
    clauses = clauses.keeping(low[clauses.literals] >= 0)
    keys = pack(clauses.owners, low[clauses.literals])
    order = np.argsort(keys)
    reach = np.maximum.accumulate(
        np.append(-1, pack(clauses.owners, high[clauses.literals])[order])
    )
    owner, top = unpack(reach[np.searchsorted(keys[order], pack(owners, low[literals]), "right")])
    return np.asarray((low[literals] >= 0) & (owner == owners) & (top >= high[literals]))
