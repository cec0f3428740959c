"""Intervals of one sum that meet are one interval.

That holds within an OR, and across the clauses that forbid one value each, as
`:- total(T), T > 50.` does.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, marks, pack, reduce_rows, run_starts, unpack
from qdl.model.circuit import Circuit
from qdl.model.edits import define, redefine, replace_rows
from qdl.model.integers import Integers
from qdl.model.literals import FALSE, by_literal, negate
from qdl.model.matching import same_sums
from qdl.model.proof.lemmas import prove_order
from qdl.model.sums import Sums

_CONTEXT = 6
"""The longest clause that is compared with others."""


def intervals(circuit: Circuit) -> Circuit | None:
    before = circuit
    for merge in _in_gates, _in_clauses, _across_clauses:
        if (integers := circuit.integers).counts.max(initial=0) < 2:
            break
        circuit = merge(circuit, integers) or circuit
    return None if circuit is before else circuit


def _unions(owners: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """The union of each owner's intervals, as owners, lows and highs; and the one of each."""
    order = np.argsort(pack(owners, low))
    reach = np.maximum.accumulate(pack(owners, high)[order])
    opening = pack(owners, low)[order] > np.append(-1, reach[:-1])
    union = np.empty_like(order)
    union[order] = np.cumsum(opening) - 1
    first, last = order[opening], np.append(np.flatnonzero(opening), len(order))[1:] - 1
    return owners[first], low[first], unpack(reach[last])[1], union


def _merged(
    circuit: Circuit, integers: Integers, clauses: Sums, origins: Ints
) -> tuple[Circuit, Ints, Sums] | None:
    """The clauses that get simpler, with the new gates that they read.

    An OR within a clause is opened if it holds intervals, so that chains of them collapse too.
    """
    low, high = integers.intervals
    gates = circuit.gates.rows
    holding = by_literal(marks(circuit.size, circuit.gates.outputs[_holding(gates, low)]))
    nested = holding & circuit.disjunctive & (low < 0)
    tried = np.flatnonzero(clauses.count((nested | (low >= 0))[clauses.literals]) > 1)
    clauses = clauses.take(tried)
    entries = np.flatnonzero(nested[clauses.literals])
    opened = clauses.spliced(entries, circuit.definitions(clauses.literals[entries]))

    inside = low[opened.literals] >= 0
    literals, others = opened.literals[inside], opened.keeping(~inside)
    owners, lows, highs, union = _unions(opened.owners[inside], low[literals], high[literals])
    sizes = others.sizes + np.bincount(owners, minlength=len(tried))
    sums = np.bincount(
        owners[run_starts(pack(owners, integers.owners[lows]))], minlength=len(tried)
    )
    simpler = (sizes < clauses.sizes) | ((sizes <= sums + 1) & (sizes < opened.sizes))
    if not simpler.any():
        return None

    if log := circuit.log:
        prove_order(log.both, integers, integers.owners[lows[simpler[owners]]])
    fresh = simpler[owners] & (np.bincount(union) > 1)
    both = Sums.conjunctions(
        integers.literals[lows[fresh]], negate(integers.literals[highs[fresh]])
    )
    united = np.empty_like(owners)
    united[union] = literals
    circuit, united[fresh] = define(circuit, both, origins[tried[owners[fresh]]])
    merged = Sums.gather(
        len(tried), np.append(others.owners, owners), np.append(others.literals, united)
    )
    return circuit, tried[simpler], merged.where(simpler)


def _holding(gates: Sums, low: Ints) -> Ints:
    """The gates that read an interval."""
    return np.asarray(gates.owners[(low[gates.literals] >= 0) | (low[negate(gates.literals)] >= 0)])


def _in_gates(circuit: Circuit, integers: Integers) -> Circuit | None:
    low, _ = integers.intervals
    ors = np.flatnonzero(circuit.disjunctive & (low < 0))
    ors = ors[low[negate(ors)] < 0]
    if not (found := _merged(circuit, integers, circuit.definitions(ors), circuit.origins(ors))):
        return None
    circuit, changed, clauses = found
    return redefine(circuit, ors[changed], clauses)


def _in_clauses(circuit: Circuit, integers: Integers) -> Circuit | None:
    required = circuit.required
    rows = np.flatnonzero(required.rows.is_clause)
    if not (found := _merged(circuit, integers, required.rows.take(rows), required.origins[rows])):
        return None
    circuit, changed, clauses = found
    return replace_rows(circuit, rows[changed], clauses, required.origins[rows[changed]])


def _across_clauses(circuit: Circuit, integers: Integers) -> Circuit | None:
    """Merge the clauses that differ only in the interval that they forbid, of some sum."""
    (low, high), required = integers.intervals, circuit.required.rows
    short = required.is_clause & (required.sizes <= _CONTEXT)
    rows = np.flatnonzero(short & (required.count(low[negate(required.literals)] >= 0) > 0))
    clauses = required.take(rows)
    lows, highs = low[negate(clauses.literals)], high[negate(clauses.literals)]
    integer = np.where(lows >= 0, integers.owners[lows], -1)
    for rank in integer, np.where(lows >= 0, len(integers) - integer, -1):
        mine = rank == reduce_rows(np.maximum, rank, clauses.starts)[clauses.owners]
        floors = reduce_rows(np.maximum, np.where(mine, lows, -1), clauses.starts)
        tops = reduce_rows(
            np.minimum, np.where(mine, highs, len(integers.literals)), clauses.starts
        )
        contexts = clauses.keeping(~mine)
        owners, floor, top, union = _unions(same_sums(contexts), floors, np.maximum(tops, floors))
        several = np.bincount(union) > 1
        if several.any():
            if log := circuit.log:
                prove_order(log.both, integers, integers.owners[floor[several]])
            reached = np.where(top > floor, integers.literals[floor], FALSE)
            merged = (
                contexts.take(owners).extended(negate(reached)).extended(integers.literals[top])
            )
            origins = np.empty_like(owners)
            origins[union] = circuit.required.origins[rows]
            return replace_rows(
                circuit, rows[several[union]], merged.where(several), origins[several]
            )
    return None
