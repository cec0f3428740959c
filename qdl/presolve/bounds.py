"""A bound under a condition is one row, with no gate: `sum >= bound * condition`.

So are all the bounds that the members of one group select: `:- limit(L), #sum { .. } > L.`
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, marks, ones, pack, run_starts
from qdl.model.circuit import Circuit
from qdl.model.edits import replace_rows
from qdl.model.literals import by_literal, is_negative, node_of
from qdl.model.sums import Sums


def bounds(circuit: Circuit) -> Circuit | None:
    if len(circuit.exclusions.binary) == 0 or not (integers := circuit.integers):
        return None
    places = integers.places
    place = integers.place_of(np.arange(2 * circuit.size))
    rows, conditions, gates = circuit.exclusions.implications(place >= 0)
    wanted = (place[conditions] < 0) & (circuit.uses == _tally(circuit, gates))[gates]
    if not wanted.any():
        return None
    rows, conditions, gates = rows[wanted], conditions[wanted], gates[wanted]
    needed = circuit.gates.rows.bounds[circuit.gate_of[node_of(gates)]]
    totals = integers.sums.totals[integers.owners[place[gates]]]
    needed = np.where(is_negative(gates), totals - needed + 1, needed)

    # The strongest bound for each condition, on each side of each sum.
    side = 2 * integers.owners[place[gates]] + (places[gates] < 0)
    order = np.lexsort((-needed, conditions, side))
    order = order[run_starts(pack(side, conditions)[order])]
    starts = np.append(np.flatnonzero(run_starts(side[order])), len(order))
    selectors = Sums(starts, conditions[order], np.maximum(needed[order], 1), ones(len(starts) - 1))
    leaders = order[starts[:-1]]
    inside, group = circuit.exclusions.groups.common(selectors)
    exclusive = marks(len(selectors), inside) | (selectors.sizes == 1)
    pairs = selectors.sizes == 2
    exclusive[pairs] = circuit.exclusions.exclude(*selectors.where(pairs).literals.reshape(-1, 2).T)
    exclusive &= selectors.count(needed[order] <= 0) == 0
    if not exclusive.any():
        return None

    # If one of the conditions must hold, the least of their bounds is a constant.
    whole = circuit.exclusions.exact[group]
    whole &= circuit.exclusions.groups.sets.sizes[group] == selectors.sizes[inside]
    least = np.minimum.reduceat(selectors.weights, starts[:-1]) * marks(len(leaders), inside[whole])
    selectors = replace(
        selectors, weights=selectors.weights - least[selectors.owners], bounds=least
    )
    selectors = selectors.keeping(selectors.weights > 0).where(exclusive)
    leaders = leaders[exclusive]
    added = _at_least(circuit.definitions(gates[leaders]), selectors)
    if log := circuit.log:
        log.backward.prove(added, cases=selectors)
    dropped, origins = rows[np.isin(side, side[leaders])], circuit.required.origins[rows[leaders]]
    return replace_rows(circuit, dropped, added, origins)


def _tally(circuit: Circuit, literals: Ints) -> Ints:
    return by_literal(np.bincount(node_of(literals), minlength=circuit.size))


def _at_least(sums: Sums, others: Sums) -> Sums:
    """Each sum reaches the other sum plus its bound."""
    return replace(sums.beside(others.negated()), bounds=others.bounds + others.totals)
