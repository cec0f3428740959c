"""From a circuit to its constraint model: nodes in order, two-sided rows, and groups."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, offsets, ranges, reduce_rows, segment_sums
from qdl.model.circuit import Circuit
from qdl.model.constraints import ConstraintModel, Definitions, Groups, Rows
from qdl.model.graphs import components
from qdl.model.literals import FALSE
from qdl.model.matching import first_equal
from qdl.model.sums import Sums


def numbered(circuit: Circuit, atom_count: int) -> tuple[Ints, Definitions]:
    """The circuit's node for each node of its model, and the gates over the circuit's nodes."""
    gates = circuit.all_gates(circuit.image[1 : 1 + atom_count])
    edges = gates.rows.literals >> 1, gates.outputs[gates.rows.owners]
    labels, cyclic = components(circuit.size, *edges)
    order = np.argsort(labels[gates.outputs], kind="stable")
    outputs = gates.outputs[order]
    loops = np.full(len(outputs), -1)
    loops[cyclic[outputs]] = np.unique(labels[outputs][cyclic[outputs]], return_inverse=True)[1]
    nodes = np.concatenate([[0], np.flatnonzero(circuit.free), outputs])
    return nodes, Definitions(gates.rows.take(order), loops, gates.origins[order])


def finish(circuit: Circuit, atom_count: int) -> ConstraintModel:
    nodes, definitions = numbered(circuit, atom_count)
    costs, choices = circuit.costs, int(circuit.free.sum())
    image = np.full(circuit.size, FALSE)
    image[nodes] = 2 * np.arange(len(nodes))
    image = np.column_stack([image, image ^ 1]).ravel()

    as_written = np.argsort(circuit.required.origins, kind="stable")
    defining, required = definitions.gates, circuit.required.rows.take(as_written)
    defining = replace(defining, literals=image[defining.literals])
    required = replace(required, literals=image[required.literals])
    groups, rows = _split_groups(
        _two_sided(required, circuit.required.origins[as_written], len(nodes)), choices
    )
    return ConstraintModel(
        choices=choices,
        groups=groups,
        definitions=replace(definitions, gates=defining),
        rows=rows,
        costs=replace(costs, first=image[costs.first], second=image[costs.second]),
        atoms=image[circuit.image[1 : 1 + atom_count]],
    )


def _two_sided(required: Sums, origins: Ints, size: int) -> Rows:
    """One row for each linear form, whose first coefficient is positive."""
    matrix, constants = required.linear(size)
    starts, nodes = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    sizes, needed = np.diff(starts), required.bounds - constants
    turned = (np.append(matrix.data, 0)[starts[:-1]] < 0) & (sizes > 0)
    coefficients = np.where(np.repeat(turned, sizes), -matrix.data, matrix.data)
    low = segment_sums(np.minimum(coefficients, 0), starts)
    high = segment_sums(np.maximum(coefficients, 0), starts)
    first = first_equal(starts, nodes, coefficients)
    np.maximum.at(low, first[~turned], needed[~turned])
    np.minimum.at(high, first[turned], -needed[turned])
    rows = Rows(starts, nodes, coefficients, low, high, origins)
    return _take(rows, np.flatnonzero(first == np.arange(len(first))))


def _take(rows: Rows, kept: Ints) -> Rows:
    if len(kept) == len(rows):
        return rows
    entries = ranges(rows.starts[kept], rows.sizes[kept])
    columns = rows.nodes[entries], rows.coefficients[entries], rows.low[kept], rows.high[kept]
    return Rows(offsets(rows.sizes[kept]), *columns, rows.origins[kept])


def _split_groups(rows: Rows, choices: int) -> tuple[Groups, Rows]:
    """The rows that allow one of some choices' literals, and the others.

    To allow one of two is a mere clause, and stays a row.
    """
    least = segment_sums(np.minimum(rows.coefficients, 0), rows.starts)
    most = least + rows.sizes
    counts = reduce_rows(np.maximum, np.abs(rows.coefficients), rows.starts) == 1
    counts &= reduce_rows(np.maximum, rows.nodes, rows.starts) <= choices
    counts &= (rows.low <= rows.high) & (rows.sizes + (rows.low == rows.high) > 2)
    upward = counts & (rows.high == least + 1)
    grouped = upward | (counts & (rows.low == most - 1))
    found = _take(rows, np.flatnonzero(grouped))
    literals = 2 * found.nodes + ((found.coefficients > 0) != upward[grouped][found.owners])
    groups = Groups(found.starts, literals, found.low == found.high, found.origins)
    return groups, _take(rows, np.flatnonzero(~grouped))
