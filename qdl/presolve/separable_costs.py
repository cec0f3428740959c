"""Costs on the values of two sums that add a price for the one to a price for the other are those.

So `profit(R-C) :- revenue(R), cost(C).` under a cost is a cost on each sum.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, distinct, marks, owners_of, pack, ranges, unpack
from qdl.model.circuit import Circuit
from qdl.model.costs import Costs
from qdl.model.edits import move_costs
from qdl.model.integers import Integers
from qdl.model.literals import TRUE
from qdl.model.proof.lemmas import by_values, prove_order
from qdl.model.proof.log import Log
from qdl.model.sums import Sums
from qdl.presolve.boxes import WIDEST, Boxes, gathered

_FEWEST = 12
"""Fewer boxes than this stay as they are."""
_SPARSEST = 4
"""How many cells there may be for each box."""


def separable_costs(circuit: Circuit) -> Circuit | None:
    costs = circuit.costs
    if len(costs) == 0 or len(integers := circuit.integers) < 2:
        return None
    parts, boxes, boxed = _boxed_terms(circuit, integers)
    dropped, added, pairs = [], [], []
    for level in np.unique(costs.levels[boxed]).tolist():
        wanted = np.flatnonzero((boxed & (costs.levels == level))[parts.owners])
        for own in gathered(boxes.keys, wanted, _FEWEST):
            pair, owners = boxes.pairs[:, own[0]], parts.owners[own]
            shape = integers.counts[pair] + 1
            table = _prices(shape, boxes.low[:, own], boxes.high[:, own], owners, costs.weights)
            if table is None or (table != table[:, :1] + table[0] - table[0, 0]).any():
                continue
            reached = integers.literals[ranges(integers.starts[pair] + 1, integers.counts[pair])]
            weights = np.concatenate([table[0, :1], np.diff(table[:, 0]), np.diff(table[0])])
            like = costs.take(np.full(len(weights), owners[0]))
            added.append(replace(like, first=np.append(TRUE, reached), weights=weights))
            dropped.append(np.flatnonzero(marks(len(costs), owners)))
            pairs.append(pair)
    if not dropped:
        return None

    def justify(log: Log, rows: Sums) -> Ints:
        prove_order(log.closing, integers, np.concatenate(pairs))
        each = zip(np.arange(len(rows))[:, np.newaxis], pairs * 2, strict=True)
        return np.concatenate([by_values(log.closing, rows.take(r), integers, p) for r, p in each])

    sets, owners = owners_of(dropped), owners_of(added)
    return move_costs(circuit, np.concatenate(dropped), Costs.join(added), owners, sets, justify)


def _boxed_terms(circuit: Circuit, integers: Integers) -> tuple[Sums, Boxes, Bools]:
    """The disjuncts of each cost term, their boxes, and the terms made of boxes of two sums."""
    costs = circuit.costs
    ors = np.flatnonzero(circuit.disjunctive[costs.first])
    parts = Sums.clauses(costs.first).spliced(ors, circuit.definitions(costs.first[ors]))
    short = np.flatnonzero((circuit.conjunctive & (circuit.widths <= WIDEST))[parts.literals])
    conjuncts = circuit.definitions(parts.literals[short])
    boxes = Boxes.of(integers, Sums.clauses(parts.literals).spliced(short, conjuncts))
    stray = ~boxes.found | (boxes.keys != boxes.keys[parts.starts[parts.owners]])
    return parts, boxes, (parts.count(stray) == 0) & (costs.second == TRUE)


def _prices(shape: Ints, low: Ints, high: Ints, owners: Ints, weights: Ints) -> Ints | None:
    """What each cell costs. A term counts once, however many of its boxes hold the cell."""
    sides = high - low
    areas = sides[0] * sides[1]
    if max(shape.prod(), areas.sum()) > _SPARSEST * len(owners):
        return None
    box = np.repeat(np.arange(len(areas)), areas)
    down, across = np.divmod(ranges(0 * areas, areas), sides[1, box])
    cells = (low[0, box] + down) * shape[1] + low[1, box] + across
    paying, cells = unpack(distinct(pack(owners[box], cells)))
    table = np.zeros(shape.prod(), np.int64)
    np.add.at(table, cells, weights[paying])
    return table.reshape(shape)
