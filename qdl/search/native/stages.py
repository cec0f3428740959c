"""An order for the variables, and what is settled and what stays open as each is set.

In a plan the order is that of time, and the sums that stay open describe one situation.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from qdl.arrays import NONE, Ints
from qdl.model.constraints import ConstraintModel
from qdl.search.state.layout.sums import Summed, summed
from qdl.search.state.layout.variables import Variables
from qdl.search.state.records import Column

_MOST_VARIABLES, _MOST_LAYERS = 300, 3_000


@dataclass(frozen=True, eq=False)
class Layer:
    """Nodes that are settled together. Places are among the sums that their stage has open."""

    gates: Ints
    bounds: Column
    looped: bool
    readers: Ints
    terms: csr_array
    """A line for each reader, and a column for each node."""
    costs: csr_array
    """A line for each level."""


@dataclass(frozen=True, eq=False)
class Stage:
    variable: int
    width: int
    """How many sums are open."""
    inherited: Ints
    """The places of those that the stage before left open."""
    layers: list[Layer]
    """The first has the variable's nodes, and no gates."""
    rows: Ints
    low: Column
    high: Column
    """What those rows' sums must lie within by now."""
    kept: Ints
    floors: Column
    ceilings: Column
    """Beyond these, it makes no difference how far a kept sum lies."""

    @property
    def work(self) -> int:
        """For one partial state, and one node of the variable."""
        entries = sum(layer.terms.nnz + len(layer.readers) for layer in self.layers)
        return 25 + (2 * self.width + entries) * self.low.itemsize // 8


@dataclass(frozen=True, eq=False)
class Stages:
    variables: Variables
    stages: list[Stage]
    choice_count: int
    levels: int


def stages_of(model: ConstraintModel) -> Stages | None:
    """None if there would be too many."""
    levels = len(model.costs.constants)
    form = summed(model, levels, levels)
    if not 0 < len(form.variables) <= _MOST_VARIABLES:
        return None
    order = _order(form)
    time, depth = _times(form, order)
    if len(np.unique(time * (depth.max() + 1) + depth)) > _MOST_LAYERS:
        return None
    return Stages(form.variables, list(_stages(form, order, time, depth)), model.choices, levels)


def _blocks(form: Summed) -> list[tuple[slice, Ints]]:
    """The nodes of each loop and of each other gate, with the nodes that they read."""
    first, gates, loops = len(form.variables.owners), form.gates, form.loops
    apart = np.flatnonzero((loops < 0) | (np.diff(loops, prepend=-1) != 0))
    return [
        (slice(first + start, first + end), gates.indices[gates.indptr[start] : gates.indptr[end]])
        for start, end in pairwise([*apart.tolist(), len(loops)])
    ]


def _order(form: Summed) -> Ints:
    """First the variables with the longest chains of gates behind them."""
    variables = form.variables
    height = np.zeros(variables.node_count, np.int64)
    for nodes, inputs in reversed(_blocks(form)):
        height[inputs] = np.maximum(height[inputs], height[nodes].max() + 1)
    highest = np.maximum.reduceat(height[: len(variables.owners)], variables.starts[:-1])
    return np.argsort(-highest, kind="stable")


def _times(form: Summed, order: Ints) -> tuple[Ints, Ints]:
    """The stage in which each node is settled, and the layer."""
    time, depth = np.zeros((2, form.variables.node_count), np.int64)
    time[: len(form.variables.owners)] = np.argsort(order)[form.variables.owners]
    for nodes, inputs in _blocks(form):
        last = time[inputs].max(initial=0)
        time[nodes], depth[nodes] = last, 1 + depth[inputs][time[inputs] == last].max(initial=0)
    return time, depth


def _stages(form: Summed, order: Ints, time: Ints, depth: Ints) -> Iterator[Stage]:
    first, gate_count = len(form.variables.owners), len(form.bounds)
    sums, levels = csc_array(vstack([form.gates, form.rows])), csc_array(form.levels)
    least, most = _reach(sums)
    limit = 2 * int((most - least).max(initial=0)) + 2
    kind = next(it for it in (np.int8, np.int16, np.int32, np.int64) if limit < np.iinfo(it).max)
    low, high = np.append(form.bounds, form.low), np.append(form.bounds - 1, form.high)
    low, high = np.clip(low, least, most + 1), np.clip(high, least - 1, most)
    # A gate, or a row with one side, may forget by how much it has passed its bound.
    gate = np.arange(len(low)) < gate_count
    only_low, only_high = gate | (high >= most), gate | (low <= least)

    def column(values: Ints) -> Column:
        return np.clip(values, -limit, limit).astype(kind)[:, np.newaxis]

    inherited = NONE
    for stage, variable in enumerate(order.tolist()):
        nodes = np.flatnonzero(time == stage)
        terms = sums[:, nodes]
        idle = np.flatnonzero(least == most) if stage == 0 else inherited
        opened = np.union1d(idle, terms.indices)
        fallen, risen = _reach(terms)
        least, most = least - fallen, most - risen
        layers = []
        for level in np.unique(depth[nodes]).tolist():
            layer = nodes[depth[nodes] == level]
            own, gates = csr_array(sums[:, layer]), layer[layer >= first] - first
            readers = np.flatnonzero(np.diff(own.indptr))
            layers.append(
                Layer(
                    gates=np.searchsorted(opened, gates),
                    bounds=column(low[gates]),
                    looped=bool((form.loops[gates] >= 0).any()),
                    readers=np.searchsorted(opened, readers),
                    terms=own[readers].astype(kind),
                    costs=csr_array(levels[:, layer]),
                )
            )
        rows, kept = opened[opened >= gate_count], opened[(least < most)[opened]]
        yield Stage(
            variable=variable,
            width=len(opened),
            inherited=np.searchsorted(opened, inherited),
            layers=layers,
            rows=np.searchsorted(opened, rows),
            low=column((low - most)[rows]),
            high=column((high - least)[rows]),
            kept=np.searchsorted(opened, kept),
            floors=column(np.where(only_high, high - most, -limit)[kept]),
            ceilings=column(np.where(only_low, low - least, limit)[kept]),
        )
        inherited = kept


def _reach(terms: csc_array) -> tuple[Ints, Ints]:
    """The least and the most that these terms can add to each sum."""
    least, most = np.zeros((2, terms.shape[0]), np.int64)
    np.add.at(least, terms.indices, np.minimum(terms.data, 0))
    np.add.at(most, terms.indices, np.maximum(terms.data, 0))
    return least, most
