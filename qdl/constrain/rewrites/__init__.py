"""Presolve: rewrites of a circuit that keep its solutions, one to one, and their costs."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator

from qdl.constrain.circuit import Circuit
from qdl.constrain.rewrites.aliases import aliases
from qdl.constrain.rewrites.bands import bands
from qdl.constrain.rewrites.bounds import bounds
from qdl.constrain.rewrites.chains import chains
from qdl.constrain.rewrites.cliques import cliques
from qdl.constrain.rewrites.coefficients import coefficients
from qdl.constrain.rewrites.conditions import conditions
from qdl.constrain.rewrites.conjuncts import conjuncts
from qdl.constrain.rewrites.differences import differences
from qdl.constrain.rewrites.distribution import distribution
from qdl.constrain.rewrites.duplicates import duplicates
from qdl.constrain.rewrites.equivalences import equivalences
from qdl.constrain.rewrites.exclusive_costs import exclusive_costs
from qdl.constrain.rewrites.exclusive_rows import exclusive_rows
from qdl.constrain.rewrites.gaps import gaps
from qdl.constrain.rewrites.implied import implied
from qdl.constrain.rewrites.intervals import intervals
from qdl.constrain.rewrites.margins import margins
from qdl.constrain.rewrites.nesting import nesting
from qdl.constrain.rewrites.pairs import pairs
from qdl.constrain.rewrites.rounding import rounding
from qdl.constrain.rewrites.subsumed import subsumed
from qdl.constrain.rewrites.supports import supports
from qdl.constrain.rewrites.thresholds import thresholds
from qdl.constrain.rewrites.totals import totals
from qdl.constrain.rewrites.units import units
from qdl.constrain.rewrites.values import values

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
