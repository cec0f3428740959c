"""The gates, rows and held levels of a model, as sums of the state's nodes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import NONE, Bools, Ints, marks, offsets
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import literal_of, node_of
from qdl.model.sums import Sums
from qdl.search.state.layout.levels import level_of
from qdl.search.state.layout.variables import Variables, choose_variables

_COPIES, _LONGEST = 2, 4
"""The most clauses that one gate is written into, and the longest such clause."""


@dataclass(frozen=True, eq=False)
class Summed:
    """Each matrix has a column for each node. Only gates that something depends on are kept."""

    model: ConstraintModel
    """With the costs of one level."""
    variables: Variables
    gates: csr_array
    bounds: Ints
    loops: Ints
    rows: csr_array
    low: Ints
    high: Ints
    levels: csr_array
    """What each held level costs, beyond `carried`."""
    carried: Ints


def summed(
    model: ConstraintModel, level: int, held: int, shown: Ints = NONE, seen: Bools | None = None
) -> Summed:
    """The first `held` levels become sums. `seen` is as in `choose_variables`."""
    above = level_of(model, level, held)
    carried, model = model.costs.constants[:held], above.model
    plain, big_m = _big_m(model)
    costs, definitions = model.costs, model.definitions
    read = node_of(np.concatenate([costs.first, costs.second, big_m.literals, above.literals]))
    roots = np.concatenate([read, model.rows.nodes[plain[model.rows.owners]], shown])
    live = model.network.gates.beneath(roots, model.size)
    variables, gates = choose_variables(model, live, seen), definitions.gates.where(live)
    inputs, constants = variables.forms(gates.starts, gates.literals, gates.weights)
    levels, more = variables.forms(above.starts, above.literals, above.weights)
    return Summed(
        model,
        variables,
        inputs,
        gates.bounds - constants,
        definitions.loops[live],
        *_rows(model, plain, big_m, variables),
        levels,
        carried + more,
    )


def _big_m(model: ConstraintModel) -> tuple[Bools, Sums]:
    """The rows that stay, and for each clause `other or gate` a row `sum + k * other >= k`.

    The clause would say only that it is violated, and this row says by how much.
    """
    (sides, rows), count = model.rows.sides(), len(model.rows)
    short = np.flatnonzero(
        sides.is_clause & (sides.sizes <= _LONGEST) & (np.bincount(rows)[rows] == 1)
    )
    short = short[np.argsort(rows[short])]
    clauses, reads = sides.take(short), np.bincount(model.rows.nodes, minlength=model.size)
    nodes, widths = node_of(clauses.literals), model.network.widths[clauses.literals]
    entries = np.flatnonzero((widths > 2) & (model.loops[nodes] < 0) & (reads[nodes] <= _COPIES))
    entries = entries[np.lexsort((-widths[entries], clauses.owners[entries]))]
    opened, widest = np.unique(clauses.owners[entries], return_index=True)
    gates = model.network.definitions(clauses.literals[entries[widest]])
    others = clauses.keeping(~marks(len(nodes), entries[widest])).take(opened)
    others = replace(others, weights=np.maximum(gates.bounds, 1)[others.owners])
    return ~marks(count, rows[short][opened]), gates.beside(others)


def _rows(
    model: ConstraintModel, plain: Bools, big_m: Sums, variables: Variables
) -> tuple[csr_array, Ints, Ints]:
    """The model's `plain` rows, those for the others, and the groups that are no variables."""
    rows, groups, kept = model.rows, model.groups, ~variables.groups
    literals = groups.literals[kept[groups.owners]]
    forms, constants = variables.forms(
        offsets(np.concatenate([rows.sizes, big_m.sizes, groups.sizes[kept]])),
        np.concatenate([literal_of(rows.nodes), big_m.literals, literals]),
        np.concatenate([rows.coefficients, big_m.weights, np.ones_like(literals)]),
    )
    low = np.concatenate([rows.low, big_m.bounds, groups.exact[kept].astype(np.int64)])
    high = np.concatenate([rows.high, big_m.totals, np.ones(kept.sum(), np.int64)])
    used = np.delete(np.arange(len(low)), np.flatnonzero(~plain))
    return forms[used], (low - constants)[used], (high - constants)[used]
