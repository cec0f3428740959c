"""Presolve: rewrites of a circuit that keep its solutions, one to one, and their costs."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator

from qdl.ground.asp import StableProgram
from qdl.model import ConstraintModel
from qdl.model.circuit import Circuit
from qdl.model.clark import complete
from qdl.model.finish import finish
from qdl.presolve.aliases import aliases
from qdl.presolve.bands import bands
from qdl.presolve.bounds import bounds
from qdl.presolve.chains import chains
from qdl.presolve.cliques import cliques
from qdl.presolve.coefficients import coefficients
from qdl.presolve.conditions import conditions
from qdl.presolve.conjuncts import conjuncts
from qdl.presolve.differences import differences
from qdl.presolve.distribution import distribution
from qdl.presolve.duplicates import duplicates
from qdl.presolve.equivalences import equivalences
from qdl.presolve.exclusive_costs import exclusive_costs
from qdl.presolve.exclusive_rows import exclusive_rows
from qdl.presolve.gaps import gaps
from qdl.presolve.implied import implied
from qdl.presolve.intervals import intervals
from qdl.presolve.margins import margins
from qdl.presolve.nesting import nesting
from qdl.presolve.pairs import pairs
from qdl.presolve.rounding import rounding
from qdl.presolve.subsumed import subsumed
from qdl.presolve.supports import supports
from qdl.presolve.thresholds import thresholds
from qdl.presolve.totals import totals
from qdl.presolve.units import units
from qdl.presolve.values import values

Rewrite = Callable[[Circuit], Circuit | None]
"""Returns `None` when it finds nothing to do. Its module says why it holds."""

_STAGES: list[list[Rewrite]] = [
    [aliases, units],
    [duplicates, equivalences, thresholds, gaps, intervals],
    [bands, distribution, conjuncts, conditions, bounds],
    [nesting, cliques, supports],
    [margins, differences, totals, values],
    [exclusive_costs, pairs, exclusive_rows],
    [coefficients, rounding, implied, subsumed, chains],
]
"""A stage starts once those before it have nothing left to do, since it may hide their patterns."""

REWRITES = {rewrite.__name__.replace("_", "-"): rewrite for stage in _STAGES for rewrite in stage}

_ROUNDS = 40
"""How often one rewrite may change the circuit. Each round works at least one gate deeper."""
_EFFORT = {
    "cliques": 200_000,
    "supports": 400_000,
    "values": 400_000,
    "implied": 400_000,
    "subsumed": 400_000,
    "conditions": 3_000_000,
    "conjuncts": 3_000_000,
}
"""A costly rewrite is not tried again once it has looked through this many entries in all."""


def constrain(ground: StableProgram, without: Collection[str] = ()) -> ConstraintModel:
    """The model whose solutions are the stable models of `ground`, one to one at the same cost.

    `without` names the rewrites to leave out, or says `all`.
    """
    return finish(presolve(complete(ground), without), ground.size)


def presolve(circuit: Circuit, without: Collection[str] = ()) -> Circuit:
    """Apply the rewrites, except those named, until none finds anything to do."""
    for _, circuit in steps(circuit, without):  # noqa: B007, B020
        pass
    return circuit


def steps(circuit: Circuit, without: Collection[str] = ()) -> Iterator[tuple[str, Circuit]]:
    """Presolve's circuits, each with the name of the rewrite that gave it, or "" for pruning."""
    if "all" in without:
        return
    names = {rewrite: name for name, rewrite in REWRITES.items() if name not in without}
    left = dict.fromkeys(names, _ROUNDS)
    effort = {rewrite: _EFFORT.get(name, math.inf) for rewrite, name in names.items()}

    def settle() -> Iterator[tuple[str, Circuit]]:
        nonlocal circuit
        while aliases in left and (shorter := aliases(circuit)) is not None:
            yield "aliases", (circuit := shorter)
        yield "", (circuit := circuit.pruned())

    yield from settle()
    stage = 0
    while stage < len(_STAGES):
        before = circuit
        for rewrite in _STAGES[stage]:
            if not left.get(rewrite) or effort[rewrite] < 0:
                continue
            effort[rewrite] -= len(circuit.gates.rows.literals) + len(
                circuit.required.rows.literals
            )
            if (rewritten := rewrite(circuit)) is not None:
                left[rewrite] -= 1
                yield names[rewrite], (circuit := rewritten)
                yield from settle()
        stage = stage + 1 if circuit is before else 0
