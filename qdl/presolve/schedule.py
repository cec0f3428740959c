"""The order in which the rewrites are tried, and the effort that each may take.

Both decide a model's coefficients, and files without a proof are matched by compiling again. So
they never change, except by a new rewrite, which `without` can leave out.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from qdl.ground.asp import StableProgram
from qdl.model import ConstraintModel
from qdl.model.circuit import Circuit
from qdl.model.clark import complete
from qdl.model.edits import prune
from qdl.model.finish import finish
from qdl.model.proof.log import Log
from qdl.presolve.aliases import aliases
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
from qdl.presolve.exclusive_equations import exclusive_equations
from qdl.presolve.exclusive_rows import exclusive_rows
from qdl.presolve.gaps import gaps
from qdl.presolve.implied import implied
from qdl.presolve.inequalities import inequalities
from qdl.presolve.intervals import intervals
from qdl.presolve.nesting import nesting
from qdl.presolve.pairs import pairs
from qdl.presolve.ranges import ranges
from qdl.presolve.rounding import rounding
from qdl.presolve.separable_costs import separable_costs
from qdl.presolve.subsumed import subsumed
from qdl.presolve.supports import supports
from qdl.presolve.thresholds import thresholds
from qdl.presolve.totals import totals
from qdl.presolve.units import units
from qdl.presolve.values import values

_ROWS = ("required",)
_LOGIC = "gates", "required"
_ALL = "gates", "required", "costs"


@dataclass(frozen=True)
class Rewrite:
    apply: Callable[[Circuit], Circuit | None]
    """Returns `None` when it finds nothing to do."""
    reads: tuple[str, ...] = _ALL
    """The parts of a circuit that it looks at. If it finds nothing, it waits for a change."""
    effort: float = math.inf
    """It is not tried again once the circuits at its turns have had this many entries in all."""

    @property
    def name(self) -> str:
        return self.apply.__name__.replace("_", "-")


STAGES = [
    [Rewrite(aliases, ("gates",)), Rewrite(units, _LOGIC)],
    [Rewrite(it, _LOGIC) for it in (duplicates, equivalences, thresholds, gaps, intervals)],
    [
        Rewrite(inequalities, _LOGIC),
        Rewrite(distribution),
        Rewrite(ranges, _LOGIC),
        Rewrite(conjuncts, _LOGIC, 3_000_000),
        Rewrite(conditions, _LOGIC, 3_000_000),
        Rewrite(bounds),
    ],
    [Rewrite(nesting), Rewrite(cliques, _ROWS, 200_000), Rewrite(supports, _LOGIC, 400_000)],
    [
        Rewrite(separable_costs),
        Rewrite(differences),
        Rewrite(totals),
        Rewrite(values, _LOGIC, 400_000),
    ],
    [
        Rewrite(exclusive_costs),
        Rewrite(pairs),
        Rewrite(exclusive_equations, _LOGIC),
        Rewrite(exclusive_rows, _LOGIC),
    ],
    [
        Rewrite(coefficients, _LOGIC),
        Rewrite(rounding, _LOGIC),
        Rewrite(implied, _ROWS, 400_000),
        Rewrite(subsumed, _ROWS, 400_000),
        Rewrite(chains),
    ],
]
"""A stage starts once those before it have nothing left to do, since it may hide their patterns."""

REWRITES = {rewrite.name: rewrite for stage in STAGES for rewrite in stage}

_ROUNDS = 40
"""How often one rewrite may change the circuit. Each round works at least one gate deeper."""


def constrain(
    ground: StableProgram, without: Collection[str] = (), log: Log | None = None
) -> ConstraintModel:
    """The model whose solutions are the stable models of `ground`, one to one at the same cost.

    `without` names the rewrites to leave out, or says `all`. The `log` gets the proof.
    """
    return finish(presolve(complete(ground, log), without), ground.size)


def presolve(circuit: Circuit, without: Collection[str] = ()) -> Circuit:
    """Apply the rewrites, except those named, until none finds anything to do."""
    for _, circuit in steps(circuit, without):  # noqa: B007, B020
        pass
    return circuit


def steps(circuit: Circuit, without: Collection[str] = ()) -> Iterator[tuple[str, Circuit]]:
    """Presolve's circuits, each with the name of the rewrite that gave it, or "" for pruning."""
    if "all" in without:
        return
    stages = [[it for it in stage if it.name not in without] for stage in STAGES]
    left = {rewrite: _ROUNDS for stage in stages for rewrite in stage}
    effort = {rewrite: rewrite.effort for rewrite in left}
    in_vain: dict[Rewrite, list[object]] = {}

    def attempt(rewrite: Rewrite) -> Circuit | None:
        parts = [getattr(circuit, part) for part in rewrite.reads]
        if in_vain.pop(rewrite, None) != parts:
            if circuit.log:
                circuit.log.by = rewrite.name
            if (rewritten := rewrite.apply(circuit)) is not None:
                return rewritten
        in_vain[rewrite] = parts
        return None

    def settle() -> Iterator[tuple[str, Circuit]]:
        nonlocal circuit
        while "aliases" not in without and (shorter := attempt(REWRITES["aliases"])) is not None:
            yield "aliases", (circuit := shorter)
        yield "", (circuit := prune(circuit))

    yield from settle()
    stage = 0
    while stage < len(stages):
        before = circuit
        for rewrite in stages[stage]:
            if not left[rewrite] or effort[rewrite] < 0:
                continue
            effort[rewrite] -= circuit.entries
            if (rewritten := attempt(rewrite)) is not None:
                left[rewrite] -= 1
                yield rewrite.name, (circuit := rewritten)
                yield from settle()
        stage = stage + 1 if circuit is before else 0
