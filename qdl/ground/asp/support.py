"""Which true atoms of an assignment are founded, and by which rule."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.ground.asp.parts import ProgramParts
from qdl.ground.asp.rules import CONSTRAINT


def founding_rules(program: ProgramParts, true: Bools, components: Ints) -> tuple[Ints, Ints]:
    """For each atom, a rule that founds it (or -1), and the step at which that rule fired.

    A body waits only for the true atoms in its head's component; all other literals are taken at
    their value in `true`. If every true atom is founded so, then by induction over the components
    the reduct derives it. Each literal is visited once.
    """
    rules, bodies = program.rules, program.bodies
    gained = bodies.weights * (true[bodies.atoms] != bodies.negated)
    surplus = np.diff(offsets(gained)[bodies.starts]) - bodies.bounds
    active = np.flatnonzero((rules.heads != CONSTRAINT) & (surplus >= 0)[rules.bodies])
    active = active[true[rules.heads[active]]]
    heads, owners = rules.heads[active], rules.bodies[active]

    # A body lies on a cycle with at most one component: the one with a head and a literal of it.
    positive = np.flatnonzero(~bodies.negated & (true & (components >= 0))[bodies.atoms])
    span = int(components.max(initial=0)) + 2
    literal_keys = bodies.owners[positive] * span + components[bodies.atoms[positive]] + 1
    rule_keys = owners * span + components[heads] + 1
    awaited = positive[np.isin(literal_keys, rule_keys)] if len(positive) else positive
    np.subtract.at(surplus, bodies.owners[awaited], bodies.weights[awaited])
    waiting = surplus[owners] < 0
    if waiting.any():
        waiting &= np.isin(rule_keys, literal_keys)

    founders, steps = np.full(program.size, -1), np.zeros(program.size, np.int64)
    founders[heads[~waiting][::-1]] = active[~waiting][::-1]
    if waiting.any():
        _chain(program, active[waiting], awaited, surplus, founders, steps)
    return founders, steps


def _grouped(keys: Ints, size: int) -> tuple[Ints, list[int]]:
    starts = offsets(np.bincount(keys, minlength=size))
    return np.argsort(keys, kind="stable"), starts.tolist()


def _chain(
    program: ProgramParts, waiting: Ints, awaited: Ints, surplus: Ints, founders: Ints, steps: Ints
) -> None:
    """Fire the waiting rules breadth first, as their awaited literals become founded."""
    rules, bodies = program.rules, program.bodies
    order, uses = _grouped(bodies.atoms[awaited], program.size)
    use_bodies = bodies.owners[awaited[order]].tolist()
    use_weights = bodies.weights[awaited[order]].tolist()
    order, fires = _grouped(rules.bodies[waiting], len(bodies))
    fired_rules, fired_heads = waiting[order].tolist(), rules.heads[waiting[order]].tolist()
    lacking, founder = (-surplus).tolist(), founders.tolist()
    queue = np.flatnonzero(founders >= 0).tolist()
    at_start = len(queue)
    for atom in queue:
        for use in range(uses[atom], uses[atom + 1]):
            body = use_bodies[use]
            before = lacking[body]
            lacking[body] = before - use_weights[use]
            if 0 < before <= use_weights[use]:
                for fire in range(fires[body], fires[body + 1]):
                    if founder[head := fired_heads[fire]] < 0:
                        founder[head] = fired_rules[fire]
                        queue.append(head)
    founders[:] = founder
    steps[queue[at_start:]] = np.arange(1, len(queue) - at_start + 1)
