"""Many terms between the same two variables, as a table that a move looks one entry up in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Bools, Ints, offsets, ranges, segment_sums
from qdl.search.state.layout.variables import Variables

_SPARSEST = 8
"""A table has at most this many cells for each term that it replaces."""


@dataclass(frozen=True, eq=False)
class Tables:
    """Table `t` has a line for each node of `one[t]`, and a cell in it for each of `other[t]`."""

    one: Ints
    other: Ints
    starts: Ints
    cells: Ints

    def __len__(self) -> int:
        return len(self.one)


def tabulate(variables: Variables, first: Ints, second: Ints, values: Ints) -> tuple[Tables, Bools]:
    """Tables for the dense ones among terms on two nodes, and which terms those are."""
    first, second = np.minimum(first, second), np.maximum(first, second)
    one, other = variables.of_node[first], variables.of_node[second]
    keys = np.where((one >= 0) & (other >= 0), one * len(variables) + other, -1)
    keys, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    one, other = np.divmod(np.maximum(keys, 0), len(variables))
    height, width = variables.sizes[one], variables.sizes[other]
    dense = (keys >= 0) & (counts > height + width) & (counts * _SPARSEST >= height * width)
    taken = dense[which]
    table = (np.cumsum(dense) - 1)[which[taken]]
    one, other, starts = one[dense], other[dense], offsets((height * width)[dense])
    line = first[taken] - variables.starts[one[table]]
    column = second[taken] - variables.starts[other[table]]
    cells = np.zeros(starts[-1], np.int64)
    np.add.at(cells, starts[table] + line * width[dense][table] + column, values[taken])
    return Tables(one, other, starts, cells), taken


def tabulate_conflicts(
    variables: Variables, forms: csr_array, low: Ints, high: Ints
) -> tuple[Tables, Bools]:
    """Tables for the rows that forbid some nodes of one variable together with some of another.

    A cell says how far it is from an allowed one, which makes a precedence a gradient.
    """
    starts, nodes = np.asarray(forms.indptr, np.int64), np.asarray(forms.indices, np.int64)
    sizes, owner = np.diff(starts), variables.of_node[nodes]
    rows = np.flatnonzero(sizes > 1)
    lead, last = owner[starts[rows]], owner[starts[rows + 1] - 1]
    entries, unit = ranges(starts[rows], sizes[rows]), forms.data[starts[rows]]

    def count(column: Ints, wanted: Ints) -> Ints:
        return segment_sums(column[entries] == np.repeat(wanted, sizes[rows]), offsets(sizes[rows]))

    def allows(times: int) -> Bools:
        return np.asarray((low[rows] <= times * unit) & (times * unit <= high[rows]))

    leading = count(owner, lead)
    two = (lead != last) & (last >= 0) & (leading + count(owner, last) == sizes[rows])
    fits = two & (count(forms.data, unit) == sizes[rows]) & allows(0) & allows(1) & ~allows(2)
    rows, leading = rows[fits], leading[fits]
    others = np.repeat(sizes[rows] - leading, leading)
    first = np.repeat(nodes[ranges(starts[rows], leading)], others)
    second = nodes[ranges(np.repeat(starts[rows] + leading, leading), others)]
    tables, taken = tabulate(variables, first, second, np.ones(len(first), np.int64))
    replaced = np.zeros(len(sizes), bool)
    replaced[np.repeat(np.repeat(rows, leading), others)[taken]] = True
    for table in range(len(tables)):
        cells = tables.cells[tables.starts[table] : tables.starts[table + 1]]
        cells[:] = _depths(cells.reshape(variables.sizes[tables.one[table]], -1) > 0).ravel()
    return tables, replaced


def _depths(forbidden: Bools) -> Ints:
    from scipy.ndimage import distance_transform_cdt

    return np.asarray(np.abs(distance_transform_cdt(forbidden, "taxicab")), np.int64)


def lines(variables: Variables, tables: Tables) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Both ways round, each line's node, table, other variable and start; and the cells."""
    height, width = variables.sizes[tables.one], variables.sizes[tables.other]
    areas = height * width
    table = np.repeat(np.arange(len(tables)), areas)
    place = ranges(0 * areas, areas)
    column, line = place // height[table], place % height[table]
    turned = tables.cells[tables.starts[table] + line * width[table] + column]
    own, other = (
        np.concatenate([tables.one, tables.other]),
        np.concatenate([tables.other, tables.one]),
    )
    counts = variables.sizes[own]
    other = np.repeat(other, counts)
    starts = offsets(variables.sizes[other])
    cells = np.concatenate([tables.cells, turned])
    used = segment_sums(cells != 0, starts) > 0
    nodes = ranges(variables.starts[own], counts)
    table = np.repeat(np.tile(np.arange(len(tables)), 2), counts)
    return nodes[used], table[used], other[used], starts[:-1][used], cells
