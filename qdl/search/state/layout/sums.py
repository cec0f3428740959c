"""The gates, rows and held levels of a model, as sums of the state's nodes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from qdl.arrays import NONE, Bools, Ints, offsets
from qdl.ground.components import dependency_graph
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import literal_of, node_of
from qdl.model.sums import Sums
from qdl.search.state.layout.big_m import open_clauses
from qdl.search.state.layout.levels import level_of
from qdl.search.state.layout.variables import Variables, choose_variables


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
    carried, (model, big_m) = model.costs.constants[:held], open_clauses(above.model)
    costs, definitions = model.costs, model.definitions
    read = [costs.first, costs.second, literal_of(model.rows.nodes), big_m.literals, above.literals]
    live = needed(model, np.append(node_of(np.concatenate(read)), shown))[1 + model.choices :]
    variables, gates = choose_variables(model, live, seen), definitions.gates.where(live)
    inputs, constants = variables.forms(gates.starts, gates.literals, gates.weights)
    levels, more = variables.forms(above.starts, above.literals, above.weights)
    return Summed(
        model,
        variables,
        inputs,
        gates.bounds - constants,
        definitions.loops[live],
        *_rows(model, big_m, variables),
        levels,
        carried + more,
    )


def needed(model: ConstraintModel, nodes: Ints) -> Bools:
    """These nodes, and all that their definitions read."""
    gates, root = model.definitions.gates, model.size
    sources = np.concatenate([1 + model.choices + gates.owners, np.full(len(nodes), root)])
    graph = dependency_graph(root + 1, sources, np.concatenate([node_of(gates.literals), nodes]))
    needed = np.zeros(root + 1, bool)
    needed[breadth_first_order(graph, root, return_predecessors=False)] = True
    return needed[:root]


def _rows(
    model: ConstraintModel, big_m: Sums, variables: Variables
) -> tuple[csr_array, Ints, Ints]:
    """The model's rows, and the groups that are no variables."""
    rows, groups, kept = model.rows, model.groups, ~variables.groups
    literals = groups.literals[kept[groups.owners]]
    forms, constants = variables.forms(
        offsets(np.concatenate([rows.sizes, big_m.sizes, groups.sizes[kept]])),
        np.concatenate([literal_of(rows.nodes), big_m.literals, literals]),
        np.concatenate([rows.coefficients, big_m.weights, np.ones_like(literals)]),
    )
    low = np.concatenate([rows.low, big_m.bounds, groups.exact[kept].astype(np.int64)])
    high = np.concatenate([rows.high, big_m.totals, np.ones(kept.sum(), np.int64)])
    return forms, low - constants, high - constants
