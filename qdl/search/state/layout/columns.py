"""Filling the kernels' columns of records."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Ints, offsets, ranges
from qdl.search.state.layout.tables import Tables, lines
from qdl.search.state.layout.variables import Variables
from qdl.search.state.records import NEVER, Column, State


def column(name: str, length: int, **fields: object) -> Column:
    records = np.zeros(length, State.dtypes[name])
    for field, values in fields.items():
        records[field] = values
    return records


def counter_columns(
    variables: Variables, sums: csr_array, conflicts: Tables
) -> tuple[Column, Column]:
    """Counters that nothing bounds, then one for each table of conflicts; and their terms."""
    ends = np.column_stack([conflicts.one, conflicts.other]).ravel()
    members = ranges(variables.starts[ends], variables.sizes[ends])
    sizes = np.append(np.diff(sums.indptr), variables.sizes[ends].reshape(-1, 2).sum(axis=1))
    weights = np.append(sums.data, np.ones_like(members))
    terms = column("terms", len(weights), to=np.append(sums.indices, members), weight=weights)
    starts = offsets(sizes)
    counters = column("counters", len(starts), terms=starts, low=-NEVER, high=NEVER, bound=NEVER)
    counters["node"] = counters["loop"] = counters["place"] = counters["integer"] = -1
    counters["high"][sums.shape[0] : -1] = 0
    # A violation is measured in terms of usual size.
    totals = np.bincount(np.repeat(np.arange(len(sizes)), sizes), np.abs(weights), len(sizes))
    counters["base"][:-1] = np.maximum(sizes, 1) / np.maximum(totals, 1)
    return terms, counters


def couplings(rows: csr_array, low: Ints, high: Ints) -> Ints:
    """For a row of two terms: how much more one of them violates it, if the other is true."""
    two = np.flatnonzero(np.diff(rows.indptr) == 2)
    one, other = rows.data[rows.indptr[two]], rows.data[rows.indptr[two] + 1]

    def excess(total: Ints) -> Ints:
        return np.asarray(np.maximum(np.maximum(low[two] - total, total - high[two]), 0))

    found = np.zeros(len(low), np.int64)
    found[two] = excess(one + other) - excess(one) - excess(other) + excess(0 * one)
    return np.where(np.abs(found) < 128, found, 0)


def use_column(sums: csr_array, kept: Ints, counters: Column, nodes: Column) -> Column:
    """The counters among `kept` that sum each node. Notes in `nodes` where they lie."""
    entries = sums[kept].tocoo()
    to, node = kept[entries.row], entries.col.astype(np.int64)
    keys = 2 * node + (counters["coupling"][to] == 0)
    other = np.bincount(entries.row, node)[entries.row].astype(np.int64) - node
    order, places = np.argsort(keys, kind="stable"), np.bincount(keys, minlength=2 * len(nodes))
    nodes["uses"], nodes["long_uses"] = offsets(places)[:-1:2], offsets(places)[1::2]
    return column("uses", len(keys), to=to[order], other=other[order], weight=entries.data[order])


def table_columns(
    variables: Variables, nodes: Column, costs: Tables, conflicts: Tables, first_counter: int
) -> tuple[Column, Ints]:
    """Each node's lines in the tables, and the cells of all. Notes in `nodes` where they lie."""
    priced, _, others, starts, cells = lines(variables, costs)
    barred, table, rivals, later, depths = lines(variables, conflicts)
    keys = np.concatenate([2 * priced, 2 * barred + 1])
    order = np.argsort(keys, kind="stable")
    other = np.concatenate([others, rivals])[order]
    start = np.concatenate([starts, later + len(cells)])[order] - variables.starts[other]
    counter = np.concatenate([np.full(len(priced), -1), first_counter + table])[order]
    places = offsets(np.bincount(keys, minlength=2 * len(nodes)))
    nodes["tables"], nodes["row_tables"] = places[:-1:2], places[1::2]
    entries = column("tables", len(keys), start=start, variable=other, counter=counter)
    return entries, np.concatenate([cells, depths])
