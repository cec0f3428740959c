"""From a ground answer set program to the circuit of its ranked completion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.constrain.sums import FALSE, TRUE, Sums, ones
from qdl.encode.completion.circuit import Builder, Circuit, Costs, atom_literals
from qdl.encode.completion.ranks import precedence
from qdl.encode.completion.roles import Roles, assign_roles
from qdl.ground.asp import StableProgram
from qdl.ground.asp.rules import CONSTRAINT


def complete(program: StableProgram) -> Circuit:
    """The circuit whose best assignments are the optimal stable models."""
    program = _plain_constraints(program)
    roles, rules, written = assign_roles(program), program.rules, program.bodies
    literals = atom_literals(written.atoms) + written.negated
    bodies = Sums(written.starts, literals, written.weights, written.bounds)
    builder = Builder(program.size)
    atoms = atom_literals(np.arange(program.size))
    free = roles.chosen | roles.ranked | roles.relaxed
    builder.read(atoms[free | roles.exact])

    forbids = rules.heads == CONSTRAINT
    builder.require(bodies.take(rules.bodies[forbids]).negated())
    heads, body, choice = rules.heads[~forbids], rules.bodies[~forbids], rules.choice[~forbids]

    # An atom with one rule is that rule's body, and an atom with more is their disjunction.
    simple = ~free & (np.bincount(heads, minlength=program.size) == 1)
    sole = simple[heads]
    builder.define(atoms[heads[sole]], bodies.take(body[sole]))
    heads, body, choice = heads[~sole], body[~sole], choice[~sole]
    holds = _body_literals(builder, bodies, body)
    several = ~free & ~simple
    builder.define(atoms[several], _alternatives(several, heads, holds))

    # A free atom follows from each of its normal rules, and needs one of its rules' support.
    forces = free[heads] & ~choice
    builder.require(Sums.clauses(holds[forces] ^ 1, atoms[heads[forces]]))
    ranked = roles.ranked[heads]
    if ranked.any():
        inside = bodies.take(body[ranked])
        holds[ranked] = _founded(builder, roles, heads[ranked], inside, holds[ranked])
    needy = roles.chosen | roles.ranked
    needy[heads[holds == TRUE]] = False
    builder.require(_alternatives(needy, heads, holds).extended(atoms[needy] ^ 1))

    objective, relaxed = program.objective, atoms[roles.relaxed]
    last = np.full(len(relaxed), len(objective.priorities))
    costs = Costs(
        np.concatenate([atom_literals(objective.atoms) + objective.negated, relaxed]),
        np.concatenate([objective.weights, ones(len(relaxed))]),
        np.concatenate([objective.levels, last]),
    )
    return builder.finish(costs)


def _plain_constraints(program: StableProgram) -> StableProgram:
    """`p :- body, not p.` never supports `p`: it is the constraint `:- body, not p.`"""
    rules, bodies = program.rules, program.bodies
    normal = np.flatnonzero((rules.heads != CONSTRAINT) & ~rules.choice)
    negations = np.flatnonzero(bodies.negated)
    if not (len(normal) and len(negations)):
        return program
    # A body that several rules share is compared with one of their heads only.
    rule_of = np.full(len(bodies), -1)
    rule_of[rules.bodies[normal]] = normal
    rule = rule_of[bodies.owners[negations]]
    rule = rule[(rule >= 0) & (rules.heads[rule] == bodies.atoms[negations])]
    if len(rule) == 0:
        return program
    heads = rules.heads.copy()
    heads[rule[bodies.conjunctive[rules.bodies[rule]]]] = CONSTRAINT
    return replace(program, rules=replace(rules, heads=heads))


def _body_literals(builder: Builder, bodies: Sums, wanted: Ints) -> Ints:
    """A literal for each wanted body: a constant, its only literal, or a new gate."""
    used = np.zeros(len(bodies), bool)
    used[wanted] = True
    literals = np.where(bodies.bounds <= 0, TRUE, FALSE)
    undecided = used & (bodies.bounds > 0) & (bodies.bounds <= bodies.totals)
    single, longer = undecided & (bodies.sizes == 1), undecided & (bodies.sizes > 1)
    literals[single] = bodies.literals[bodies.starts[:-1][single]]
    literals[longer] = builder.gate(bodies.where(longer))
    return literals[wanted]


def _alternatives(atoms: Bools, heads: Ints, literals: Ints) -> Sums:
    """For each marked atom, the clause of its rules' literals."""
    mine = atoms[heads]
    return Sums.gather(int(atoms.sum()), (np.cumsum(atoms) - 1)[heads[mine]], literals[mine])


def _founded(builder: Builder, roles: Roles, heads: Ints, bodies: Sums, holds: Ints) -> Ints:
    """For each rule, a literal for: its body holds, counting only atoms ranked below its head."""
    atoms, head = (bodies.literals >> 1) - 1, heads[bodies.owners]
    inner = ((bodies.literals & 1) == 0) & (roles.components[atoms] == roles.components[head])
    before = precedence(builder, atoms[inner], head[inner], roles.components)
    recursive = bodies.count(inner) > 0
    founded = holds.copy()

    weighted = recursive & ~bodies.is_conjunction
    summed, literals = inner & weighted[bodies.owners], bodies.literals.copy()
    literals[summed] = builder.gate(Sums.conjunctions(literals[summed], before[summed[inner]]))
    counted = Sums(bodies.starts, literals, bodies.weights, bodies.bounds)
    founded[weighted] = builder.gate(counted.where(weighted))

    plain = recursive & bodies.is_conjunction
    owners = np.concatenate([bodies.owners, bodies.owners[inner]])
    flat = Sums.gather(len(bodies), owners, np.concatenate([bodies.literals, before]))
    founded[plain] = builder.gate(flat.where(plain).conjoined())
    return founded
