"""The atoms that a plan does not state, worked out by clingo's solver. Nothing is checked here."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools
from qdl.errors import LimitError
from qdl.ground.asp.near_misses import from_choices
from qdl.ground.asp.normalize import with_rules
from qdl.ground.asp.rules import CONSTRAINT, Bodies, Objective, Rules
from qdl.ground.asp.solver import Search, best_model
from qdl.plans.reading import Plan

_SETTLING_SECONDS = 30.0


@dataclass(frozen=True)
class Effort:
    """When a search gives up."""

    deadline: float
    conflicts: int | None = None

    @property
    def seconds(self) -> float:
        return self.deadline - time.monotonic()


def cheapest_completion(plan: Plan, effort: Effort) -> Search:
    """Among the stable models that show just what the plan states, impossible rows aside."""
    atoms, program = np.flatnonzero(plan.stated), plan.shown.program
    denials = Bodies.conjunctions(np.ones_like(atoms), atoms, plan.true[atoms])
    pinned = with_rules(
        program, np.full(len(atoms), CONSTRAINT), denials, np.zeros(len(atoms), bool)
    )
    try:
        return best_model(pinned, effort.seconds, conflicts=effort.conflicts)
    except LimitError:  # its sums are too narrow, but with no choice left the rules may do
        if (plan.shown.chosen & ~plan.stated).any():
            raise
        true = _following(plan)
        return Search(true if pinned.check(true).accepted else None, finished=True, guessed=False)


def nearest_completion(plan: Plan, effort: Effort) -> tuple[Bools, bool]:
    """For a plan that has no completion: atoms that agree with it, and break the fewest rules.

    Also returns whether that took a search. The plan's atoms become facts. A constraint then
    raises an alarm, and so does a rule for an atom that the plan lacks; a rule for one that it
    holds gives support. Alarms and missing support are minimised, the constraints' last.
    """
    program, true, stated = plan.shown.program, plan.true, plan.stated
    rules, size = program.rules, program.size
    is_constraint = rules.heads == CONSTRAINT
    holds, lacks = (np.append(it, False)[rules.heads] for it in (true, stated & ~true))
    alarmed = np.flatnonzero(is_constraint | (lacks & ~rules.choice))
    facts = np.flatnonzero(true)
    alarms, supports = size + np.arange(len(alarmed)), size + len(alarmed) + np.arange(len(facts))
    heads = rules.heads.copy()
    heads[holds] = supports[np.searchsorted(facts, rules.heads[holds])]
    heads[alarmed] = alarms
    kept = ~(lacks & rules.choice)
    counted = np.concatenate([alarms, supports])
    levels = np.concatenate([is_constraint[alarmed], 0 * facts]).astype(np.int64)
    relaxed = replace(
        program,
        size=size + len(counted),
        rules=Rules(heads[kept], rules.bodies[kept], (rules.choice & ~holds)[kept]),
        objective=Objective(
            np.array([1, 0]), levels, counted, counted >= size + len(alarms), np.ones_like(counted)
        ),
    )
    always = Bodies.conjunctions(0 * facts, facts[:0], facts[:0] > 0)
    relaxed = with_rules(relaxed, facts, always, np.zeros(len(facts), bool))
    try:
        search = best_model(relaxed, effort.seconds, conflicts=effort.conflicts)
    except LimitError:
        search = Search(None, finished=False, guessed=False)
    if search.best is None:  # as under `a :- not a.`
        return np.where(stated, true, _following(plan)), search.guessed
    return search.best[:size], search.guessed


def _following(plan: Plan) -> Bools:
    """What the rules derive from the plan's choices."""
    program = plan.shown.program
    return from_choices(program, plan.true, program.components, _SETTLING_SECONDS)
