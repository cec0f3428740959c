"""From a constraint model to an integer program with the same choices and the same optimum."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import NONE, Ints, number_rows, ones, segment_sums
from qdl.model.constraints import ConstraintModel
from qdl.model.linear.program import FREE, LinearProgram, Products
from qdl.model.literals import literal_of, mapped, negate, node_of
from qdl.model.polarity import polarity
from qdl.model.reification import half_reified
from qdl.model.sums import Sums


def linearise(model: ConstraintModel, *, both_ways: bool = False) -> LinearProgram:
    """Costs on two bits stay products; see `LinearProgram.without_products`.

    A defined bit is only held from the side on which a solution would gain by lying, so a point's
    cost may be above that of its choices, and never below. `both_ways` holds it from both.
    """
    helps = polarity(model)
    needed = helps[::2] | helps[1::2] | (np.arange(model.size) <= model.choices)
    nodes = np.flatnonzero(needed)[1:]
    column = np.cumsum(needed) - 2  # node 0 has none
    program = _with_costs(model, nodes, column)
    program = _with_rows(program, model, column)

    def renumbered(literals: Ints) -> Ints:
        return mapped(literal_of(column + 1), literals)

    defined = np.arange(1 + model.choices, model.size)
    used = needed[defined]
    gates, own = model.definitions.gates.where(used), defined[used]
    gates, outputs = (
        replace(gates, literals=renumbered(gates.literals)),
        renumbered(literal_of(own)),
    )
    up, down = helps[literal_of(own)] | both_ways, helps[literal_of(own, negative=True)] | both_ways
    program = _with_sums(program, _implied(negate(outputs[down]), gates.where(down).negated()))
    loops = np.where(helps[literal_of(own)], model.definitions.loops[used], -1)
    program, founded = _with_ranks(program, gates, outputs, loops)
    return _with_sums(program, _implied(outputs[up], founded.where(up)))


def _sides(model: ConstraintModel) -> tuple[Ints, Ints]:
    """The rows' bounds, with `FREE` for those that cannot bind."""
    rows = model.rows
    least = segment_sums(np.minimum(rows.coefficients, 0), rows.starts)
    most = segment_sums(np.maximum(rows.coefficients, 0), rows.starts)
    return np.where(rows.low > least, rows.low, -FREE), np.where(rows.high < most, rows.high, FREE)


def _with_costs(model: ConstraintModel, nodes: Ints, column: Ints) -> LinearProgram:
    """The program without rows. A negated literal is `1 - x`, and node 0 is the constant 1."""
    costs, levels = model.costs, len(model.costs.constants)
    (a, b), (not_a, not_b) = np.divmod(np.stack([costs.first, costs.second]), 2)
    sign_a, sign_b, one = 1 - 2 * not_a, 1 - 2 * not_b, np.zeros_like(a)
    # Each term multiplies out to four, on the pairs (a, b), (a, 1), (b, 1) and (1, 1).
    left, right = np.concatenate([a, a, b, one]), np.concatenate([b, one, one, one])
    signs = np.concatenate([sign_a * sign_b, sign_a * not_b, sign_b * not_a, not_a * not_b])
    weights, level = signs * np.tile(costs.weights, 4), np.tile(costs.levels, 4)
    lesser, greater = np.minimum(left, right) * (left != right), np.maximum(left, right)

    single = lesser == 0
    linear = np.zeros((levels, 1 + len(nodes)), np.int64)
    np.add.at(linear, (level[single], column[greater[single]] + 1), weights[single])
    pairs, pair = number_rows(np.column_stack([lesser[~single], greater[~single]]))
    paired = np.zeros((levels, len(pairs)), np.int64)
    np.add.at(paired, (level[~single], pair), weights[~single])
    paid = paired.any(axis=0)
    return LinearProgram(
        nodes=nodes,
        upper=ones(len(nodes)),
        whole=np.ones(len(nodes), bool),
        matrix=csr_array((0, len(nodes)), dtype=np.int64),
        low=NONE,
        high=NONE,
        costs=linear[:, 1:],
        constants=costs.constants + linear[:, 0],
        products=Products(column[pairs[paid, 0]], column[pairs[paid, 1]], paired[:, paid]),
    )


def _with_rows(program: LinearProgram, model: ConstraintModel, column: Ints) -> LinearProgram:
    groups, rows = model.groups, model.rows
    matrix, constants = groups.members.linear(1 + program.columns)
    program = program.with_rows(
        matrix[:, 1:], np.where(groups.exact, 1 - constants, -FREE), 1 - constants
    )
    low, high = _sides(model)
    binding = np.flatnonzero((low > -FREE) | (high < FREE))
    entries = rows.coefficients, np.maximum(column[rows.nodes], 0), rows.starts
    matrix = csr_array(entries, (len(rows), program.columns))
    return program.with_rows(matrix[binding], low[binding], high[binding])


def _with_sums(program: LinearProgram, sums: Sums) -> LinearProgram:
    """Their literals count columns from 1, as those of a constraint model count nodes."""
    matrix, constants = sums.linear(1 + program.columns)
    return program.with_rows(matrix[:, 1:], low=sums.bounds - constants)


def _implied(guards: Ints, sums: Sums) -> Sums:
    """Rows that say: where its guard is true, a sum holds."""
    enough = np.maximum(sums.bounds, 1)[sums.owners]
    return half_reified(guards, replace(sums, weights=np.minimum(sums.weights, enough)))[0]


def _with_ranks(
    program: LinearProgram, gates: Sums, outputs: Ints, loops: Ints
) -> tuple[LinearProgram, Sums]:
    """Keep loops from holding themselves up: a gate may count only inputs of a lower rank.

    Returns the gates too, with each input from their own loop replaced by the bit that counts it.
    """
    looping = np.flatnonzero(loops >= 0)
    gate_of = np.full(1 + program.columns, -1)
    gate_of[node_of(outputs[looping])] = looping
    source, reader = gate_of[node_of(gates.literals)], gates.owners
    inner = np.flatnonzero((source >= 0) & (loops[source] == loops[reader]))
    source, reader = source[inner], reader[inner]

    # A conjunction may share its inputs' rank unless one of them is a conjunction too, so every
    # cycle still climbs. It needs all its inputs, so it is itself the bit that counts them.
    conjunction = gates.is_conjunction
    climbs = ~conjunction
    climbs[reader[conjunction[source]]] = True
    top = np.bincount(loops[looping], climbs[looping]).astype(np.int64)
    rank = program.columns + np.cumsum(loops >= 0) - 1
    program = program.with_columns(top[loops[looping]], whole=False)
    optional = ~conjunction[reader]
    counted = (
        np.where(optional, program.columns + np.cumsum(optional), node_of(outputs[reader])) - 1
    )
    program = program.with_columns(ones(int(optional.sum())))
    reach = top[loops[reader]] + climbs[reader]
    program = program.with_terms(
        (rank[reader], 1), (rank[source], -1), (counted, -reach), low=climbs[reader] - reach
    )
    literals = gates.literals.copy()
    literals[inner[optional]] = literal_of(counted[optional] + 1)
    true_if_counted = Sums.clauses(
        negate(literals[inner[optional]]), gates.literals[inner[optional]]
    )
    return _with_sums(program, true_if_counted), replace(gates, literals=literals)
