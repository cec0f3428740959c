"""From a circuit to its constraint model: nodes in order, two-sided rows, and groups."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, marks, offsets, ranges, reduce_rows, segment_sums
from qdl.model.circuit import Circuit
from qdl.model.constraints import ConstraintModel, Definitions, Groups, Rows
from qdl.model.gates import Gates
from qdl.model.literals import FALSE, identity, is_negative, literal_of, mapped, node_of
from qdl.model.matching import first_equal
from qdl.model.proof.log import Log
from qdl.model.sums import Sums


def finish(circuit: Circuit, atom_count: int) -> ConstraintModel:
    atoms, everything = circuit.image[1 : 1 + atom_count], circuit.all_gates()
    needed = everything.beneath(node_of(np.append(atoms, circuit.roots)), circuit.size)
    gates = everything.where(needed)
    labels, cyclic = gates.components(circuit.size)
    gates = gates.take(np.argsort(labels[gates.outputs], kind="stable"))
    loops, looping = np.full(len(gates), -1), cyclic[gates.outputs]
    loops[looping] = np.unique(labels[gates.outputs][looping], return_inverse=True)[1]

    nodes = np.concatenate([[0], np.flatnonzero(circuit.free), gates.outputs])
    image, choices = np.full(circuit.size, FALSE), int(circuit.free.sum())
    image[nodes] = identity(len(nodes))
    if log := circuit.log:
        derived = mapped(image, circuit.image[log.derived])
        log.by, log.nodes, log.model = "", circuit.size, literal_of(nodes)
        log.derivations = np.where(is_negative(derived), 0, node_of(derived))
        _log_lost_nodes(log, circuit, everything.where(~needed))

    as_written = np.argsort(circuit.required.origins, kind="stable")
    required = circuit.required.rows.take(as_written).mapped(image)
    groups, rows = _split_groups(
        _two_sided(required, circuit.required.origins[as_written], len(nodes)), choices
    )
    return ConstraintModel(
        choices=choices,
        groups=groups,
        definitions=Definitions(gates.rows.mapped(image), loops, gates.origins),
        rows=rows,
        costs=circuit.costs.mapped(image),
        atoms=mapped(image, atoms),
    )


def _log_lost_nodes(log: Log, circuit: Circuit, idle: Gates) -> None:
    """Give the forward proof a meaning for the nodes of the circuits that the model lacks."""
    # Every loop passes through a node that says that an atom is derived, which then means the atom.
    roots = circuit.image[log.derived]
    nodes, atoms = np.unique(node_of(roots), return_index=True)
    atoms = atoms[marks(circuit.size, idle.outputs)[nodes]]
    log.forward.define(roots[atoms], Sums.clauses(circuit.image[atoms + 1]))
    idle = idle.where(~marks(circuit.size, nodes)[idle.outputs])
    idle = idle.take(np.argsort(idle.components(circuit.size)[0][idle.outputs], kind="stable"))
    log.forward.define(literal_of(idle.outputs), idle.rows)
    moved = np.flatnonzero(circuit.image != identity(circuit.size))
    log.forward.define(literal_of(moved), Sums.clauses(circuit.image[moved]))
    log.end_stage()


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
    literals = literal_of(found.nodes, (found.coefficients > 0) != upward[grouped][found.owners])
    groups = Groups(found.starts, literals, found.low == found.high, found.origins)
    return groups, _take(rows, np.flatnonzero(~grouped))
