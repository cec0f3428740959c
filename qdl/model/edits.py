"""The edits: the only ways in which presolve changes a circuit.

Each takes a batch of changes, and keeps the solutions and their costs. If the circuit has a log,
the edit claims what it adds for the backward proof, and what it takes away for the forward one.
Most such claims follow by propagation. For the others, a rewrite logs premises before its edit.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import NONE, Ints, marks
from qdl.model.circuit import Circuit, Required
from qdl.model.costs import Costs, netted
from qdl.model.gates import Gates
from qdl.model.literals import (
    FALSE,
    TRUE,
    identity,
    is_negative,
    literal_of,
    mapped,
    node_of,
)
from qdl.model.proof.accounts import Justify, equate
from qdl.model.proof.log import Log
from qdl.model.proof.steps import NO_PREMISES, Induction, Merge, Premises
from qdl.model.sums import Sums


def replace_rows(
    circuit: Circuit,
    dropped: Ints,
    rows: Sums,
    origins: Ints,
    premises: tuple[Premises, Premises] = (NO_PREMISES, NO_PREMISES),
) -> Circuit:
    """Require rows that follow from the old ones, and drop some that follow from the new ones.

    The `premises` are for those two kinds of claim.
    """
    rows, gone = rows.normal(), marks(len(circuit.required), dropped)
    added = Required(rows, origins).where(rows.bounds > 0)
    if log := circuit.log:
        log.backward.prove(rows, premises[0])
        log.forward.prove(circuit.required.rows.take(dropped), premises[1])
        log.end_stage()
    kept = circuit.required.where(~gone)
    return replace(circuit, required=Required.join([kept, added]) if len(added) else kept)


def add_rows(circuit: Circuit, rows: Sums, origins: Ints) -> Circuit:
    return replace_rows(circuit, NONE, rows, origins)


def drop_rows(circuit: Circuit, dropped: Ints) -> Circuit:
    return replace_rows(circuit, dropped, Sums.join([]), NONE)


def define(circuit: Circuit, rows: Sums, origins: Ints) -> tuple[Circuit, Ints]:
    """Add a plain gate for each row. Returns their literals too."""
    nodes, no = circuit.size + np.arange(len(rows)), np.zeros(len(rows), bool)
    rows, literals = rows.normal(), literal_of(nodes)
    if log := circuit.log:
        log.backward.define(literals, rows)
    return replace(
        circuit,
        gates=Gates.join([circuit.gates, Gates(rows, nodes, origins)]),
        looped=np.append(circuit.looped, no),
        free=np.append(circuit.free, no),
        image=np.append(circuit.image, literals),
    ), literals


def redefine(circuit: Circuit, literals: Ints, rows: Sums) -> Circuit:
    """Give each of these plain literals a row that holds just when its old one does."""
    nodes, rows = node_of(literals), rows.normal()
    if log := circuit.log:
        log.backward.define(literals, rows)
        log.forward.define(literals, circuit.definitions(literals))
        log.end_stage()
    kept = circuit.gates.where(~marks(len(circuit.gates), circuit.gate_of[nodes]))
    changed = Gates(rows.negated(is_negative(literals)), nodes, circuit.origins(literals))
    return replace(circuit, gates=Gates.join([kept, changed]))


def substitute(circuit: Circuit, image: Ints, *, unfounded: bool = False) -> Circuit:
    """Replace each node `n` by the literal `image[n]`, which it equals. It loses its gate.

    `unfounded` says that some become false because only they themselves could derive them.
    """
    gone, costs, looped = image != identity(circuit.size), circuit.costs, circuit.looped
    total = mapped(image, circuit.image)
    if log := circuit.log:
        if unfounded:
            _log_unfounded(log, total)
        lost = circuit.gates.where(gone[circuit.gates.outputs])
        log.backward.add(Merge(literal_of(np.flatnonzero(gone)), image[gone]))
        log.forward.define(literal_of(lost.outputs), lost.rows)
        log.end_stage()
    gates = circuit.gates.where(~gone[circuit.gates.outputs]).substituted(image)
    if gone[node_of(costs.first)].any() or gone[node_of(costs.second)].any():
        costs = netted(costs.mapped(image))
    if looped.any():
        _, looped = gates.where(looped[gates.outputs]).components(circuit.size)
    required, free = circuit.required.substituted(image), circuit.free & ~gone
    return replace(
        circuit, gates=gates, looped=looped, free=free, required=required, costs=costs, image=total
    )


def _log_unfounded(log: Log, image: Ints) -> None:
    atoms = log.recursive[image[log.derived[log.recursive]] == FALSE]
    log.backward.add(Induction(atoms, np.full(len(atoms), FALSE)))


def fix(circuit: Circuit, literals: Ints, origins: Ints) -> Circuit:
    """Make true some literals that every solution has. A plain gate leaves its row required."""
    defined, image = circuit.plain[literals], identity(circuit.size)
    image[node_of(literals)] = np.where(is_negative(literals), FALSE, TRUE)
    decided = add_rows(circuit, circuit.definitions(literals[defined]), origins[defined])
    return substitute(decided, image)


def move_costs(
    circuit: Circuit,
    dropped: Ints,
    added: Costs,
    owners: Ints,
    sets: Ints | None = None,
    justify: Justify | None = None,
) -> Circuit:
    """Replace sets of cost terms, each at one level, by terms that add up to the same.

    Term `dropped[i]` is in the set `sets[i]`, or else alone in the set `i`. The added term `j` is
    for the set `owners[j]`.
    """
    costs = circuit.costs
    if log := circuit.log:
        sets = np.arange(len(dropped)) if sets is None else sets
        equate(log, costs.take(dropped), sets, added, owners, justify)
    kept = costs.take(~marks(len(costs), dropped))
    return replace(circuit, costs=netted(Costs.join([kept, added])))


def prune(circuit: Circuit) -> Circuit:
    """Set aside the gates that no row or cost depends on. They keep their meaning."""
    if len(circuit.gates) == 0:
        return circuit
    live = circuit.gates.beneath(node_of(circuit.roots), circuit.size)
    if live.all():
        return circuit
    idle = *circuit.idle, circuit.gates.where(~live)
    return replace(circuit, gates=circuit.gates.where(live), idle=idle)
