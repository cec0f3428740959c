"""A problem: one level of a constraint model, laid out for the kernels with every node false."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from qdl.arrays import NONE, Bools, Ints, segment_sums
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import is_negative, node_of
from qdl.search.state.layout.columns import (
    column,
    counter_columns,
    couplings,
    table_columns,
    use_column,
)
from qdl.search.state.layout.graphs import find_arcs, junctions, successors, with_acyclic
from qdl.search.state.layout.integers import counted_integers, threshold_column
from qdl.search.state.layout.labels import label_nodes
from qdl.search.state.layout.polynomial import expand
from qdl.search.state.layout.sums import summed
from qdl.search.state.layout.tables import tabulate_conflicts
from qdl.search.state.layout.variables import Variables
from qdl.search.state.records import BLANK, Column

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

    @property
    def bits(self) -> float:
        """The logarithm of the number of states."""
        return float(np.log2(self.variables.sizes).sum())

    def choices(self, state: Ints) -> Bools:
        return self.variables.choices(state, self.choice_count)

    def state(self, choices: Bools) -> Ints:
        """The true node of each variable, for choices that the problem allows."""
        variables, image = self.variables, self.variables.image[1 : 1 + len(choices)]
        true = node_of(image[(image >= 0) & (choices ^ is_negative(image))])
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
    held, whole = level + capped, model
    form = summed(model, level, held, shown, narrowed[1] if narrowed else None)
    model, variables, inputs, costs = form.model, form.variables, form.gates, form.model.costs
    loops = with_acyclic(variables, inputs, form.bounds, form.loops)
    conflicts, tabled = tabulate_conflicts(variables, form.rows, form.low, form.high)
    rows, low, high = form.rows[np.flatnonzero(~tabled)], form.low[~tabled], form.high[~tabled]
    integers = counted_integers(whole, variables, form.bounds, loops)
    parts = [inputs, rows, inputs[integers.leaders], form.levels]
    sums = csr_array(vstack(parts, format="csr", dtype=np.int64))
    own_sums = np.delete(np.arange(sums.shape[0]), integers.gates)
    cost = expand(costs, variables)
    prices, pairs = cost.prices, cost.pairs
    if narrowed:
        labels = np.full(variables.node_count, BLANK)
        wide, seen = narrowed[0].variables, narrowed[1]
        kept = np.flatnonzero(seen & (segment_sums(seen, wide.starts) > 1)[wide.owners])
        labels[: len(kept)] = narrowed[0].columns["nodes"]["label"][kept]
    else:
        labels = label_nodes(variables, sums[own_sums])

    terms, counters = counter_columns(variables, sums, conflicts)
    first_gate, gate_count = len(variables.owners), len(loops)
    counters["bound"][:gate_count] = form.bounds
    counters["node"][:gate_count] = first_gate + np.arange(gate_count)
    counters["loop"][:gate_count] = loops
    counters["low"][gate_count : gate_count + len(low)] = low
    counters["high"][gate_count : gate_count + len(low)] = high
    counters["coupling"][gate_count : gate_count + len(low)] = couplings(rows, low, high)

    nodes = column("nodes", variables.node_count + 1, pairs=pairs.indptr)
    own = nodes[:-1]
    own["price"], own["variable"], own["label"] = prices, variables.of_node, labels
    own["gate"] = np.maximum(np.arange(len(own)) - first_gate, -1)
    own["gated"][inputs.indices] = True
    paid = model.network.gates.beneath(node_of(np.append(costs.first, costs.second)), model.size)
    paid_gates = node_of(variables.image[1 + model.choices :][paid]) - first_gate
    own["feeds_cost"][inputs[paid_gates].indices] = True
    tables, cells = table_columns(variables, nodes, cost.tables, conflicts, sums.shape[0])
    tangled = own["feeds_cost"] | (np.diff(pairs.indptr) > 0) | (own["row_tables"] > own["tables"])

    arcs = find_arcs(variables, inputs, loops)
    links, guards = junctions(variables, arcs)
    outside = np.flatnonzero(np.append(loops, np.full(sums.shape[0] - gate_count, -1)) < 0)
    read = np.zeros(len(nodes), bool)
    read[sums[outside].indices] = read[np.flatnonzero(prices)] = True
    owners = successors(variables, arcs, labels)
    named = np.full(len(variables) + 1, -1)
    named[owners[owners >= 0]] = np.flatnonzero(owners >= 0)
    simple = np.append(segment_sums(tangled[:first_gate], variables.starts) == 0, False)
    owner = variables.of_node[sums.indices]
    again = np.append(False, (np.diff(owner) == 0) & (np.diff(sums.tocoo().row) == 0))[: sums.nnz]
    apart = ~np.isin(np.arange(len(named)), owner[again])
    keys = np.zeros(len(nodes), np.uint64)
    watched = node_of(variables.image[shown][variables.image[shown] >= 0])
    keys[watched] = np.random.default_rng(0).integers(2**64, size=len(watched), dtype=np.uint64)
    coarse, upper = _coarse_sides(rows, low, high)

    columns = {
        "nodes": nodes,
        "variables": column(
            "variables", len(named), first=variables.starts, label=named, simple=simple, apart=apart
        ),
        "counters": counters,
        "labels": column("labels", len(owners), holder=-1, owner=owners),
        "uses": use_column(sums, own_sums, counters, nodes),
        "terms": terms,
        "pairs": column("pairs", pairs.nnz, to=pairs.indices, weight=pairs.data),
        "thresholds": threshold_column(integers, counters, gate_count + len(low)),
        "tables": tables,
        "cells": cells,
        "junctions": column("junctions", len(nodes), links=links.indptr, needed=read),
        "links": links.indices.astype(np.int32),
        "guards": guards.astype(np.int32),
        "sides": column("sides", len(coarse), counter=gate_count + coarse, upper=upper),
        "keys": keys,
    }
    return Problem(
        variables=variables,
        columns=columns,
        constant=cost.constant,
        floor=cost.least(variables),
        ceilings=np.arange(sums.shape[0] - held, sums.shape[0]),
        carried=form.carried,
        capped=capped,
        cost_cells=2 * len(cost.tables.cells),
        choice_count=model.choices,
        size=model.size + len(model.rows.nodes) + inputs.nnz + 2 * len(costs),
    )


def _coarse_sides(rows: csr_array, low: Ints, high: Ints) -> tuple[Ints, ...]:
    """The sides that bind, of rows whose sums move in long steps: each row, and 1 if upper."""
    starts = np.asarray(rows.indptr, np.int64)
    least = segment_sums(np.minimum(rows.data, 0), starts)
    most = segment_sums(np.maximum(rows.data, 0), starts)
    coarse = (np.diff(starts) > 3) & (most - least > _COARSE * np.diff(starts))
    return np.nonzero(np.column_stack([coarse & (low > least), coarse & (high < most)]))
