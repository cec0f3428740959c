"""The atoms that a plan does not state, worked out by clingo's solver. Nothing is checked here."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, marks, ones, segment_sums
from qdl.errors import LimitError
from qdl.ground.asp import StableProgram
from qdl.ground.asp.near_misses import from_choices
from qdl.ground.asp.normalize import with_rules
from qdl.ground.asp.rules import CONSTRAINT, Bodies, Objective, Rules
from qdl.ground.asp.solver import Search, best_model
from qdl.plans.reading import Plan

CONFLICTS = 20_000
"""Bounds a search of clingo's, and unlike seconds does so alike on every machine."""

_SETTLING_SECONDS = 30.0
_PRUNING_ROUNDS = 4


def pinned(plan: Plan) -> StableProgram:
    """Its stable models are those that show just what the plan states, impossible rows aside."""
    held = np.flatnonzero(plan.true)
    denials = Bodies.conjunctions(ones(len(held)), held, np.ones(len(held), bool))
    heads = np.full(len(held), CONSTRAINT)
    return _pruned(with_rules(_denying_absent(plan), heads, denials, np.zeros(len(held), bool)))


def quick_completion(plan: Plan, program: StableProgram, seconds: float) -> Search:
    """The best stable model of the `pinned` program that a bounded search finds."""
    try:
        return best_model(program, seconds, conflicts=CONFLICTS)
    except LimitError:  # clingo's sums are too narrow, but with no choice left the rules may do
        if (plan.shown.chosen & ~plan.stated).any():
            raise
        true = from_its_choices(plan, plan.true)
        return Search(true if program.check(true).accepted else None, finished=True, guessed=False)


def nearest_completion(plan: Plan, seconds: float) -> tuple[Bools, bool]:
    """For a plan that has no completion: atoms that agree with it, and break few rules.

    Also returns whether that took a search. The plan's atoms become facts. A constraint then
    raises an alarm, and so does a rule for an atom that the plan lacks; a rule for one that it
    holds gives support. Alarms and missing support are minimised, the constraints' last.
    """
    program, facts = plan.shown.program, np.flatnonzero(plan.true)
    rules, size = program.rules, program.size
    is_constraint, lacks = rules.heads == CONSTRAINT, _heads_absent(plan)
    holds = np.append(plan.true, False)[rules.heads]
    alarmed = np.flatnonzero(is_constraint | (lacks & ~rules.choice))
    # The new atoms: an alarm for each of `alarmed`, then a support for each of `facts`.
    counted = size + np.arange(len(alarmed) + len(facts))
    is_support = counted >= size + len(alarmed)
    heads = rules.heads.copy()
    heads[holds] = counted[is_support][np.searchsorted(facts, rules.heads[holds])]
    heads[alarmed] = counted[~is_support]
    levels = np.concatenate([is_constraint[alarmed], np.zeros_like(facts)])
    relaxed = replace(
        program,
        size=size + len(counted),
        rules=_kept(Rules(heads, rules.bodies, rules.choice & ~holds), ~(lacks & rules.choice)),
        objective=Objective(np.array([1, 0]), levels, counted, is_support, ones(len(counted))),
    )
    always = Bodies.conjunctions(np.zeros_like(facts), facts[:0], facts[:0] > 0)
    relaxed = _pruned(with_rules(relaxed, facts, always, np.zeros(len(facts), bool)))
    try:
        search = best_model(relaxed, seconds, conflicts=5 * CONFLICTS)
    except LimitError:
        search = Search(None, finished=False, guessed=False)
    if search.best is None:  # as under `a :- not a.`
        return np.where(plan.stated, plan.true, from_its_choices(plan, plan.true)), search.guessed
    return search.best[:size], search.guessed


def from_its_choices(plan: Plan, true: Bools) -> Bools:
    """What the rules derive from the choices among these atoms."""
    program = plan.shown.program
    return from_choices(program, true, program.components, _SETTLING_SECONDS)


def _heads_absent(plan: Plan) -> Bools:
    """Which rules are for an atom that the plan leaves out."""
    return np.append(plan.stated & ~plan.true, False)[plan.shown.program.rules.heads]


def _denying_absent(plan: Plan) -> StableProgram:
    """What the plan leaves out cannot be chosen, and a rule that derives it is a constraint."""
    rules, absent = plan.shown.program.rules, _heads_absent(plan)
    denying = replace(rules, heads=np.where(absent, CONSTRAINT, rules.heads))
    return replace(plan.shown.program, rules=_kept(denying, ~(absent & rules.choice)))


def _kept(rules: Rules, kept: Bools | Ints) -> Rules:
    return Rules(rules.heads[kept], rules.bodies[kept], rules.choice[kept])


def _pruned(program: StableProgram) -> StableProgram:
    """Without the rules that need an atom which no rule gives. A plan leaves few others."""
    rules, bodies = program.rules, program.bodies
    for _ in range(_PRUNING_ROUNDS):
        possible = marks(program.size, rules.heads[rules.heads != CONSTRAINT])
        most = segment_sums(
            bodies.weights * (possible[bodies.atoms] | bodies.negated), bodies.starts
        )
        rules = _kept(rules, (most >= bodies.bounds)[rules.bodies])
    return replace(program, rules=rules)
