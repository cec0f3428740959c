"""A problem: one level of a constraint model, laid out for the kernels with every node false."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import breadth_first_order

from qdl.arrays import Bools, Ints
from qdl.constrain.model import ConstraintModel
from qdl.constrain.sums import NONE, Sums
from qdl.ground.asp.rules import offsets, segment_sums
from qdl.ground.components import dependency_graph
from qdl.solve.native.kernel.records import BLANK, Column
from qdl.solve.native.layout.columns import column, counter_columns, table_columns
from qdl.solve.native.layout.graphs import find_arcs, junctions, successors
from qdl.solve.native.layout.labels import label_nodes
from qdl.solve.native.layout.levels import level_of
from qdl.solve.native.layout.polynomial import expand
from qdl.solve.native.layout.slopes import open_clauses
from qdl.solve.native.layout.tables import tabulate_conflicts
from qdl.solve.native.layout.variables import Variables, choose_variables

_COARSE = 200
"""The mean coefficient from which a row is hard to meet exactly by single changes."""


@dataclass(frozen=True, eq=False)
class Problem:
    variables: Variables
    columns: dict[str, Column]
    """Those that do not depend on the read. The counters of gates come first."""
    constant: int
    """What the level costs with every node false."""
    floor: int
    """No state costs less."""
    ceilings: Ints
    """The counter that sums each level above."""
    carried: Ints
    """What each of those levels costs beyond its counter's sum."""
    capped: bool
    """Whether the last of those levels is the problem's own."""
    cost_cells: int
    """How many of the cells, the first ones, are costs."""
    choice_count: int
    size: int
    """The entries of the model, which tell how long laying it out takes."""

    @property
    def has_gates(self) -> bool:
        return self.variables.node_count > len(self.variables.owners)

    def choices(self, state: Ints) -> Bools:
        """From the true node of each variable to the model's choices."""
        true = np.zeros(self.variables.node_count + 1, bool)
        true[state] = true[-1] = True
        image = self.variables.image[1 : 1 + self.choice_count]
        return np.asarray(true[image >> 1] ^ (image & 1 == 1))

    def state(self, choices: Bools) -> Ints:
        """The reverse, for choices that the problem allows."""
        variables, image = self.variables, self.variables.image[1 : 1 + len(choices)]
        true = image[(image >= 0) & (choices ^ (image & 1 == 1))] >> 1
        state = variables.starts[:-1].copy()
        state[variables.owners[true]] = true
        return state


def lay_out(
    model: ConstraintModel,
    level: int = 0,
    shown: Ints = NONE,
    *,
    narrowed: tuple[Problem, Bools] | None = None,
    capped: bool = False,
) -> Problem:
    """`shown` lists the nodes of the model that tell one answer from another, if that matters."""
    held = level + capped
    above = level_of(model, level, held)
    carried, (model, sloped) = model.costs.constants[:held], open_clauses(above.model)
    costs, definitions = model.costs, model.definitions
    priced = np.concatenate([costs.first, costs.second]) >> 1
    summed = np.concatenate([2 * model.rows.nodes, sloped.literals, above.literals]) >> 1
    live = _needed(model, np.concatenate([summed, priced, shown]))
    variables = choose_variables(
        model, live[1 + model.choices :], narrowed[1] if narrowed else None
    )
    gates = definitions.gates.where(live[1 + model.choices :])
    loops = definitions.loops[live[1 + model.choices :]]
    inputs, constants = variables.forms(gates.starts, gates.literals, gates.weights)
    rows, low, high = _rows(model, sloped, variables)
    conflicts, tabled = tabulate_conflicts(variables, rows, low, high)
    rows, low, high = rows[np.flatnonzero(~tabled)], low[~tabled], high[~tabled]
    ceilings, more = variables.forms(above.starts, above.literals, above.weights)
    sums = csr_array(vstack([inputs, rows, ceilings], format="csr", dtype=np.int64))
    cost = expand(costs, variables)
    prices, pairs = cost.prices, cost.pairs
    if narrowed:
        labels = np.full(variables.node_count, BLANK)
        wide, seen = narrowed[0].variables, narrowed[1]
        kept = np.flatnonzero(seen & (segment_sums(seen, wide.starts) > 1)[wide.owners])
        labels[: len(kept)] = narrowed[0].columns["nodes"]["label"][kept]
    else:
        labels = label_nodes(variables, sums)

    terms, counters = counter_columns(variables, sums, conflicts)
    first_gate, gate_count = len(variables.owners), len(gates)
    counters["bound"][:gate_count] = gates.bounds - constants
    counters["node"][:gate_count] = first_gate + np.arange(gate_count)
    counters["loop"][:gate_count] = loops
    counters["low"][gate_count : gate_count + len(low)] = low
    counters["high"][gate_count : gate_count + len(low)] = high

    uses = csr_array(sums.T)
    nodes = column("nodes", variables.node_count + 1, uses=uses.indptr, pairs=pairs.indptr)
    own = nodes[:-1]
    own["price"], own["variable"], own["label"] = prices, variables.of_node, labels
    own["gate"] = np.maximum(np.arange(len(own)) - first_gate, -1)
    own["gated"][inputs.indices] = True
    steep = _needed(model, priced[priced > model.choices]) & (variables.image >= 0)
    steep_gates = (variables.image[steep] >> 1) - first_gate
    own["steep"][inputs[steep_gates[steep_gates >= 0]].indices] = True
    tables, cells = table_columns(variables, nodes, cost.tables, conflicts, sums.shape[0])
    tangled = own["steep"] | (np.diff(pairs.indptr) > 0) | (own["row_tables"] > own["tables"])

    arcs = find_arcs(variables, inputs, loops)
    links, guards = junctions(variables, arcs)
    outside = np.flatnonzero(np.append(loops, np.full(sums.shape[0] - gate_count, -1)) < 0)
    needed = np.zeros(len(nodes), bool)
    needed[sums[outside].indices] = needed[np.flatnonzero(prices)] = True
    owners = successors(variables, arcs, labels)
    named = np.full(len(variables) + 1, -1)
    named[owners[owners >= 0]] = np.flatnonzero(owners >= 0)
    simple = np.append(segment_sums(tangled[:first_gate], variables.starts) == 0, False)
    keys = np.zeros(len(nodes), np.uint64)
    watched = variables.image[shown][variables.image[shown] >= 0] >> 1
    keys[watched] = np.random.default_rng(0).integers(2**64, size=len(watched), dtype=np.uint64)

    columns = {
        "nodes": nodes,
        "variables": column(
            "variables", len(named), first=variables.starts, label=named, simple=simple
        ),
        "counters": counters,
        "labels": column("labels", len(owners), holder=-1, owner=owners),
        "uses": column("uses", uses.nnz, to=uses.indices, weight=uses.data),
        "terms": terms,
        "pairs": column("pairs", pairs.nnz, to=pairs.indices, weight=pairs.data),
        "tables": tables,
        "cells": cells,
        "junctions": column("junctions", len(nodes), links=links.indptr, needed=needed),
        "links": links.indices.astype(np.int32),
        "guards": guards.astype(np.int32),
        "sides": (2 * gate_count + _coarse_sides(rows, low, high)).astype(np.int32),
        "keys": keys,
    }
    return Problem(
        variables=variables,
        columns=columns,
        constant=cost.constant,
        floor=cost.least(variables),
        ceilings=np.arange(sums.shape[0] - held, sums.shape[0]),
        carried=carried + more,
        capped=capped,
        cost_cells=2 * len(cost.tables.cells),
        choice_count=model.choices,
        size=model.size + len(model.rows.nodes) + len(definitions.gates.literals) + 2 * len(costs),
    )


def _needed(model: ConstraintModel, nodes: Ints) -> Bools:
    """These nodes, and all that their definitions read."""
    gates, root = model.definitions.gates, model.size
    sources = np.concatenate([1 + model.choices + gates.owners, np.full(len(nodes), root)])
    graph = dependency_graph(root + 1, sources, np.concatenate([gates.literals >> 1, nodes]))
    needed = np.zeros(root + 1, bool)
    needed[breadth_first_order(graph, root, return_predecessors=False)] = True
    return needed[:root]


def _rows(
    model: ConstraintModel, sloped: Sums, variables: Variables
) -> tuple[csr_array, Ints, Ints]:
    """The model's rows, and the groups that are no variables."""
    rows, groups, kept = model.rows, model.groups, ~variables.groups
    literals = groups.literals[kept[groups.owners]]
    forms, constants = variables.forms(
        offsets(np.concatenate([rows.sizes, sloped.sizes, groups.sizes[kept]])),
        np.concatenate([2 * rows.nodes, sloped.literals, literals]),
        np.concatenate([rows.coefficients, sloped.weights, np.ones_like(literals)]),
    )
    low = np.concatenate([rows.low, sloped.bounds, groups.exact[kept].astype(np.int64)])
    high = np.concatenate([rows.high, sloped.totals, np.ones(kept.sum(), np.int64)])
    return forms, low - constants, high - constants


def _coarse_sides(rows: csr_array, low: Ints, high: Ints) -> Ints:
    """The sides that bind, of rows whose sums move in long steps: `2 * row`, plus 1 if upper."""
    starts = np.asarray(rows.indptr, np.int64)
    least = segment_sums(np.minimum(rows.data, 0), starts)
    most = segment_sums(np.maximum(rows.data, 0), starts)
    coarse = (np.diff(starts) > 3) & (most - least > _COARSE * np.diff(starts))
    return np.flatnonzero(np.column_stack([coarse & (low > least), coarse & (high < most)]))
