"""The graph that a loop spreads along: which choice lets one of its atoms support another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from qdl.arrays import Bools, Ints, distinct_rows
from qdl.search.state.layout.variables import Variables

_GUARDED, _FEWEST_STEPS = 3, 8


@dataclass(frozen=True, eq=False)
class Arcs:
    """With the choice `guards[k]`, the atom `tails[k]` supports `heads[k]`. Tail -1 is true."""

    tails: Ints
    heads: Ints
    guards: Ints


def with_acyclic(variables: Variables, gates: csr_array, bounds: Ints, loops: Ints) -> Ints:
    """The loops, and reachability without a cycle as further ones, so that paths move there too.

    Such gates read each other unnegated, and many are steps: they need a gate, and a choice that
    little else reads.
    """
    first, count, entries = len(variables.owners), len(loops), gates.tocoo()
    reader, read, chosen = entries.row, entries.col - first, entries.col < first

    def tally(which: Bools) -> Ints:
        return np.bincount(reader[which], minlength=count)

    plain = (loops < 0) & (tally(entries.data != 1) == 0)
    guard = chosen & (np.bincount(entries.col)[entries.col] <= _GUARDED)
    step = plain & (bounds == np.diff(gates.indptr)) & (tally(guard) > 0) & (tally(~chosen) == 1)
    member = step | (plain & (bounds == 1))
    inner = ~chosen & member[reader] & member[np.maximum(read, 0)]
    graph = csr_array((entries.data[inner], (reader[inner], read[inner])), shape=(count, count))
    parts = connected_components(graph, directed=False)[1]
    steps = np.bincount(parts, step & (graph @ (graph @ step) > 0))
    networked = (steps >= _FEWEST_STEPS) & (4 * steps >= np.bincount(parts))
    return np.where(networked[parts], loops.max(initial=0) + 1 + parts, loops)


def find_arcs(variables: Variables, gates: csr_array, loops: Ints) -> Arcs:
    """`gates` has the inputs of each gate, and `loops` its loop's label or -1."""
    first = len(variables.owners)
    entries = gates.tocoo()
    kept = (loops[entries.row] >= 0) & (entries.data > 0)
    readers, inputs = first + entries.row[kept].astype(np.int64), entries.col[kept].astype(np.int64)
    inner, chosen = np.zeros(len(inputs), bool), inputs < first
    inner[~chosen] = loops[inputs[~chosen] - first] == loops[readers[~chosen] - first]

    # A step is a gate of two inputs, an atom and a choice, that one other gate reads.
    def count(nodes: Ints) -> Ints:
        return np.bincount(nodes, minlength=variables.node_count)

    step = (count(readers[inner]) == 1) & (count(readers[chosen]) == 1) & (count(readers) == 2)
    step &= count(inputs[inner]) == 1
    tail, guard = np.zeros((2, variables.node_count), np.int64)
    tail[readers[inner]], guard[readers[chosen]] = inputs[inner], inputs[chosen]
    through, direct = inner & step[inputs], chosen & ~step[readers]
    return Arcs(
        np.concatenate([tail[inputs[through]], np.full(direct.sum(), -1)]),
        np.concatenate([readers[through], readers[direct]]),
        np.concatenate([guard[inputs[through]], inputs[direct]]),
    )


def junctions(variables: Variables, arcs: Arcs) -> tuple[csr_array, Ints]:
    """Which atoms each guard joins and the reverse, for guards that can be dropped; and those."""
    optional: Bools = variables.blank[variables.starts[variables.of_node[arcs.guards]]]
    guards = np.tile(arcs.guards[optional], 2)
    ends = np.concatenate([arcs.tails[optional], arcs.heads[optional]])
    guards, ends = distinct_rows(np.column_stack([guards, ends])[ends >= 0]).T
    places = np.concatenate([guards, ends]), np.concatenate([ends, guards])
    shape = variables.node_count, variables.node_count
    return csr_array((np.ones(len(places[0]), bool), places), shape=shape), np.unique(guards)


def successors(variables: Variables, arcs: Arcs, labels: Ints) -> Ints:
    """Where variables choose the next atom of a tour: the variable of each label. Else all -1."""
    owners = np.full(int(labels.max(initial=0)) + 1, -1)
    grouped = ~variables.blank[variables.starts[variables.of_node[arcs.guards]]]
    grouped |= variables.sizes[variables.of_node[arcs.guards]] > 2
    inner = grouped & (arcs.tails >= 0)
    guards = arcs.guards[inner]
    variable = variables.of_node[guards]
    for own, led in (arcs.tails, arcs.heads), (arcs.heads, arcs.tails):
        variable_of = np.full(variables.node_count, -1)
        variable_of[own[inner]] = variable
        if len(guards) and (variable_of[own[inner]] == variable).all():
            owners[labels[guards]] = variable_of[led[inner]]
            # The start of the tour may be no atom of the loop.
            real = labels[: len(variables.owners)] >= 0
            touring = np.isin(labels[: len(real)], labels[guards]) & real
            spare = np.setdiff1d(variables.owners[touring], owners)
            if len(spare) == 1 and (owners < 0).sum() == 1:
                owners[owners < 0] = spare[0]
            break
    return owners
