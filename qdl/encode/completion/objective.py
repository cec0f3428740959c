"""The objective as soft clauses, with its priorities folded into one scale."""

from __future__ import annotations

from dataclasses import dataclass
from operator import mul

import numpy as np

from qdl.arrays import Ints
from qdl.constrain.sums import Sums, reduce_rows
from qdl.encode.completion.circuit import Circuit, Costs
from qdl.encode.completion.demands import Demands
from qdl.encode.completion.exclusion import Exclusions
from qdl.encode.ising import EXACT_RANGE
from qdl.errors import LimitError
from qdl.ground.asp.rules import segment_sums


@dataclass(frozen=True, eq=False)
class Charges:
    """Where the requirements hold, the scaled cost is `floor` plus that of the violated clauses."""

    clauses: Demands
    scales: Ints
    """What a unit of cost weighs at each level: more than all the later levels can add."""
    floor: int
    span: int
    """No answer costs more than `floor + span`."""


def charge(circuit: Circuit, exclusions: Exclusions, levels: int) -> Charges:
    costs, constants = _netted(circuit.costs, circuit.size, levels)
    scales: list[int] = []
    floor = span = 0
    for level in reversed(range(levels)):
        mine = costs.levels == level
        scales.insert(0, scale := span + 1)
        floor += scale * int(constants[level])
        span += scale * _most(costs.literals[mine], costs.weights[mine], exclusions)
    _require_range(floor, span)
    scale_of = np.array(scales, np.int64)
    costs = Costs(costs.literals, costs.weights * scale_of[costs.levels], costs.levels)
    clauses, surplus = _clauses(circuit, exclusions, costs)
    _require_range(floor - surplus, span + surplus)
    return Charges(clauses, scale_of, floor - surplus, span + surplus)


def _require_range(floor: int, span: int) -> None:
    if max(span, abs(floor)) >= EXACT_RANGE:
        raise LimitError(
            f"the objective spans {float(max(span, abs(floor))):.2g} once its priorities share one "
            f"scale, beyond the {EXACT_RANGE:.2g} within which energies are exact; "
            "use smaller costs or fewer priorities"
        )


def _netted(costs: Costs, size: int, levels: int) -> tuple[Costs, Ints]:
    """Positive costs, one for each node and level, and the constant that each level adds."""
    paid = np.flatnonzero(costs.weights)
    order = paid[np.argsort(costs.levels[paid], kind="stable")]
    starts = np.searchsorted(costs.levels[order], np.arange(levels + 1))
    signed = costs.weights[order]
    # A gain of w on a literal is a cost of w on its negation, less w.
    rows = Sums(starts, costs.literals[order] ^ (signed < 0), np.abs(signed), starts[1:])
    matrix, constants = rows.linear(size)
    constants += segment_sums(np.minimum(signed, 0), starts)
    level = np.repeat(np.arange(levels), np.diff(matrix.indptr))
    np.add.at(constants, level, np.minimum(matrix.data, 0))
    literals = 2 * matrix.indices.astype(np.int64) + (matrix.data < 0)
    return Costs(literals, np.abs(matrix.data), level), constants


def _most(literals: Ints, weights: Ints, exclusions: Exclusions) -> int:
    """A bound on what an answer pays: of literals that exclude each other, the dearest."""
    if not (len(literals) and len(exclusions.groups)):
        return int(weights.sum())
    groups = exclusions.first_group(literals)
    dearest = np.zeros(len(exclusions.groups), np.int64)
    np.maximum.at(dearest, groups[groups >= 0], weights[groups >= 0])
    return int(weights[groups < 0].sum() + dearest.sum())


def _clauses(circuit: Circuit, exclusions: Exclusions, costs: Costs) -> tuple[Demands, int]:
    """Soft clauses, and the constant by which every answer pays more for them than it costs."""
    literals, weights, levels = costs.literals, costs.weights, costs.levels
    if not circuit.computed[literals].any():
        return Demands.soft(Sums.clauses(literals ^ 1), weights, levels), 0
    lower, upper, tables = _truth_tables(circuit)

    # A disjunction of alternatives that exclude each other is their sum. Its negation is the sum
    # of theirs, less all but one.
    denied = ~circuit.disjunctive[literals]
    split = circuit.disjunctive[literals ^ denied] & (lower[literals >> 1] < 0)
    exclusive, _ = exclusions.guards(circuit.definitions((literals ^ denied)[split]))
    split[split] = exclusive
    alternatives = circuit.definitions(literals[split])
    spare = (alternatives.sizes - 1) * denied[split]
    surplus = sum(map(mul, spare.tolist(), weights[split].tolist()))
    source = np.concatenate([np.flatnonzero(~split), np.flatnonzero(split)[alternatives.owners]])
    literals = np.concatenate([literals[~split], alternatives.literals])
    weights, levels = weights[source], levels[source]

    # A function of two spins is a sum of its minterms, each a coupling.
    nodes = literals >> 1
    narrow = circuit.computed[literals] & (lower[nodes] >= 0)
    parts = [Demands.soft(Sums.clauses(literals[~narrow] ^ 1), weights[~narrow], levels[~narrow])]
    table = np.where(narrow, tables[nodes] ^ (15 * (literals & 1)), 0)
    for minterm in range(4):
        paid = np.flatnonzero(table >> minterm & 1)
        one, other = lower[nodes[paid]], upper[nodes[paid]]
        clauses = Sums.clauses(2 * one + (minterm & 1), 2 * other + (minterm >> 1)).tidy()
        parts.append(Demands.soft(clauses, weights[paid], levels[paid]).where(clauses.bounds > 0))
    return Demands.join(parts), surplus


def _truth_tables(circuit: Circuit) -> tuple[Ints, Ints, Ints]:
    """For each node that depends on at most two spins: those, and its truth table; else -1.

    Bit `a + 2b` of a table is the node's value when the lower spin is `a` and the upper is `b`.
    """
    lower, upper = np.arange(circuit.size), np.arange(circuit.size)
    tables = np.full(circuit.size, 0b1010, np.int64)
    # rearranged[table + 16 * (x + 2y)]: the table of an input over its gate's two spins, where x
    # and y tell whether the input's own lower and upper spin are the gate's upper one.
    rearranged = np.array(
        [
            sum((table >> ((m >> x & 1) + 2 * (m >> y & 1)) & 1) << m for m in range(4))
            for y in (0, 1)
            for x in (0, 1)
            for table in range(16)
        ]
    )
    for outputs, gates in circuit.layers:
        inputs = gates.literals >> 1
        below, above = lower[inputs], upper[inputs]
        least = reduce_rows(np.minimum, below, gates.starts, -1)
        most = reduce_rows(np.maximum, above, gates.starts, -1)
        first, last = least[gates.owners], most[gates.owners]
        x, y = below != first, above != first
        third = (x & (below != last)) | (y & (above != last))
        lower[outputs], upper[outputs] = np.where(gates.count(third) > 0, -1, least), most
        values = rearranged[tables[inputs] + 16 * x + 32 * y] ^ (15 * (gates.literals & 1))
        tables[outputs] = _apply(gates, values)
    return lower, upper, tables


def _apply(gates: Sums, tables: Ints) -> Ints:
    """The truth table of each gate, from those of its literals."""
    if gates.is_conjunction.all():
        return reduce_rows(np.bitwise_and, tables, gates.starts, 15)
    if gates.is_clause.all():
        return reduce_rows(np.bitwise_or, tables, gates.starts)
    result = np.zeros(len(gates), np.int64)
    for minterm in range(4):
        sums = reduce_rows(np.add, gates.weights * (tables >> minterm & 1), gates.starts)
        result |= (sums >= gates.bounds) << minterm
    return result
