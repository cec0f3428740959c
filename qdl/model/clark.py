"""From a ground answer set program to the circuit of its completion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.ground.asp import StableProgram
from qdl.ground.asp.rules import CONSTRAINT
from qdl.model.circuit import Circuit, Required
from qdl.model.costs import Costs, netted
from qdl.model.gates import Gates
from qdl.model.graphs import components
from qdl.model.guesses import free_atoms
from qdl.model.literals import FALSE, TRUE
from qdl.model.sums import Sums


class _Builder:
    """Collects the parts of a circuit whose first nodes are the atoms."""

    def __init__(self, atoms: int) -> None:
        self.size = atoms + 1
        self.gates: list[Gates] = []
        self.required: list[Required] = []

    def fresh(self, count: int) -> Ints:
        self.size += count
        return 2 * np.arange(self.size - count, self.size)

    def define(self, literals: Ints, rows: Sums, origins: Ints) -> Ints:
        self.gates.append(Gates(rows.normal(), literals >> 1, origins))
        return literals

    def gate(self, rows: Sums, origins: Ints) -> Ints:
        return self.define(self.fresh(len(rows)), rows, origins)

    def require(self, rows: Sums, origins: Ints) -> None:
        rows = rows.normal()
        self.required.append(Required(rows, origins).where(rows.bounds > 0))


def complete(program: StableProgram) -> Circuit:
    """The circuit whose solutions are the stable models. Atom `a` is node `a + 1`."""
    rules, written, loops = program.rules, program.bodies, program.components
    heads = _plain_constraints(program)
    free = free_atoms(program, heads)
    builder = _Builder(program.size)
    atoms = 2 * np.arange(1, program.size + 1)
    literals = atoms[written.atoms] + written.negated
    bodies = Sums(written.starts, literals, written.weights, written.bounds)

    forbidding = np.flatnonzero(heads == CONSTRAINT)
    builder.require(bodies.take(rules.bodies[forbidding]).negated(), forbidding)
    rule = np.flatnonzero(heads != CONSTRAINT)
    first_rule = np.full(program.size, -1)
    first_rule[heads[rule[::-1]]] = rule[::-1]

    # A free atom on a positive loop has a second node, which says that it is derived.
    doubled = free & (loops >= 0)
    derived = atoms.copy()
    derived[doubled] = builder.fresh(int(doubled.sum()))
    body = rules.bodies[rule]
    if doubled.any():
        bodies, body = _read_derivations(bodies, body, heads[rule], loops, derived)

    # An atom with one rule is that rule's body, and an atom with more is their disjunction.
    simple = ~free & (np.bincount(heads[rule], minlength=program.size) == 1)
    sole = simple[heads[rule]]
    builder.define(atoms[heads[rule[sole]]], bodies.take(body[sole]), rule[sole])
    rule = rule[~sole]
    head, choice = heads[rule], rules.choice[rule]
    holds = _body_literals(builder, bodies, body[~sole], rule)
    opted = choice & doubled[head]
    holds[opted] = builder.gate(Sums.conjunctions(atoms[head[opted]], holds[opted]), rule[opted])
    several = (~free & ~simple) | doubled
    builder.define(derived[several], _alternatives(several, head, holds), first_rule[several])

    # A free atom follows from each of its normal rules, and needs the support of one rule.
    forces = free[head] & ~choice
    builder.require(Sums.clauses(holds[forces] ^ 1, atoms[head[forces]]), rule[forces])
    builder.require(Sums.clauses(atoms[doubled] ^ 1, derived[doubled]), first_rule[doubled])
    needy = free & ~doubled
    needy[head[holds == TRUE]] = False
    builder.require(_alternatives(needy, head, holds).extended(atoms[needy] ^ 1), first_rule[needy])

    gates, is_choice = Gates.join(builder.gates), np.zeros(builder.size, bool)
    is_choice[atoms[free] >> 1] = True
    looped = np.zeros(builder.size, bool)
    if (loops >= 0).any():
        edges = gates.rows.literals >> 1, gates.outputs[gates.rows.owners]
        _, looped = components(builder.size, *edges)
    required = Required.join(builder.required)
    costs = netted(_costs(program, atoms))
    return Circuit(gates, looped, is_choice, required, costs, 2 * np.arange(builder.size))


def _costs(program: StableProgram, atoms: Ints) -> Costs:
    objective = program.objective
    return Costs(
        first=atoms[objective.atoms] + objective.negated,
        second=np.full(len(objective.atoms), TRUE),
        weights=objective.weights,
        levels=objective.levels,
        origins=np.arange(len(objective.atoms)),
        constants=np.zeros(len(objective.priorities), np.int64),
    )


def _plain_constraints(program: StableProgram) -> Ints:
    """The rules' heads. `p :- body, not p.` never supports `p`, so it counts as a constraint."""
    rules, bodies = program.rules, program.bodies
    normal = np.flatnonzero((rules.heads != CONSTRAINT) & ~rules.choice)
    negations = np.flatnonzero(bodies.negated)
    if not (len(normal) and len(negations)):
        return rules.heads
    # A body that several rules share is compared with one of their heads only.
    rule_of = np.full(len(bodies), -1)
    rule_of[rules.bodies[normal]] = normal
    rule = rule_of[bodies.owners[negations]]
    rule = rule[(rule >= 0) & (rules.heads[rule] == bodies.atoms[negations])]
    heads = rules.heads.copy()
    heads[rule[bodies.conjunctive[rules.bodies[rule]]]] = CONSTRAINT
    return heads


def _read_derivations(
    bodies: Sums, body: Ints, heads: Ints, loops: Ints, derived: Ints
) -> tuple[Sums, Ints]:
    """Give each rule of a loop a body of its own, which reads the loop's `derived` literals."""
    inside = np.flatnonzero(loops[heads] >= 0)
    own = bodies.take(body[inside])
    atoms = (own.literals >> 1) - 1
    inner = (own.literals & 1 == 0) & (loops[atoms] == loops[heads[inside]][own.owners])
    own = replace(own, literals=np.where(inner, derived[atoms], own.literals))
    body = body.copy()
    body[inside] = len(bodies) + np.arange(len(inside))
    return Sums.join([bodies, own]), body


def _body_literals(builder: _Builder, bodies: Sums, wanted: Ints, rules: Ints) -> Ints:
    """A literal for each wanted body: a constant, its only literal, or a new gate."""
    rule_of = np.full(len(bodies), -1)
    rule_of[wanted] = rules
    literals = np.where(bodies.bounds <= 0, TRUE, FALSE)
    undecided = (rule_of >= 0) & (bodies.bounds > 0) & (bodies.bounds <= bodies.totals)
    single, longer = undecided & (bodies.sizes == 1), undecided & (bodies.sizes > 1)
    literals[single] = bodies.literals[bodies.starts[:-1][single]]
    literals[longer] = builder.gate(bodies.where(longer), rule_of[longer])
    return literals[wanted]


def _alternatives(atoms: Bools, heads: Ints, literals: Ints) -> Sums:
    """For each marked atom, the clause of its rules' literals."""
    mine = atoms[heads]
    return Sums.gather(int(atoms.sum()), (np.cumsum(atoms) - 1)[heads[mine]], literals[mine])
