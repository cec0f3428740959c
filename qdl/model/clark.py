"""From a ground answer set program to the circuit of its completion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import NONE, Bools, Ints
from qdl.ground.asp import StableProgram
from qdl.ground.asp.rules import CONSTRAINT
from qdl.model.circuit import Circuit, Required
from qdl.model.costs import Costs, netted
from qdl.model.gates import Gates
from qdl.model.guesses import free_atoms
from qdl.model.literals import FALSE, TRUE, identity, is_negative, literal_of, negate, node_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Atoms, Merge
from qdl.model.sums import Sums


class _Builder:
    """Collects the parts of a circuit whose first nodes are the atoms."""

    def __init__(self, atoms: int) -> None:
        self.size = atoms + 1
        self.gates: list[Gates] = []
        self.required: list[Required] = []

    def fresh(self, count: int) -> Ints:
        self.size += count
        return literal_of(np.arange(self.size - count, self.size))

    def define(self, literals: Ints, rows: Sums, origins: Ints) -> Ints:
        self.gates.append(Gates(rows.normal(), node_of(literals), origins))
        return literals

    def gate(self, rows: Sums, origins: Ints) -> Ints:
        return self.define(self.fresh(len(rows)), rows, origins)

    def require(self, rows: Sums, origins: Ints) -> None:
        rows = rows.normal()
        self.required.append(Required(rows, origins).where(rows.bounds > 0))


def complete(program: StableProgram, log: Log | None = None) -> Circuit:
    """The circuit whose solutions are the stable models. Atom `a` is node `a + 1`."""
    rules, written, loops = program.rules, program.bodies, program.components
    heads = _plain_constraints(program)
    free = free_atoms(program, heads)
    builder = _Builder(program.size)
    atoms = literal_of(np.arange(1, program.size + 1))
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
    builder.require(Sums.clauses(negate(holds[forces]), atoms[head[forces]]), rule[forces])
    builder.require(Sums.clauses(negate(atoms[doubled]), derived[doubled]), first_rule[doubled])
    needy = free & ~doubled
    needy[head[holds == TRUE]] = False
    builder.require(
        _alternatives(needy, head, holds).extended(negate(atoms[needy])), first_rule[needy]
    )

    gates, is_choice = Gates.join(builder.gates), np.zeros(builder.size, bool)
    is_choice[node_of(atoms[free])] = True
    components, looped = NONE, np.zeros(builder.size, bool)
    if (loops >= 0).any():
        components, looped = gates.components(builder.size)
    required, costs = Required.join(builder.required), netted(_costs(program, atoms))
    circuit = Circuit(gates, looped, is_choice, required, costs, identity(builder.size), log=log)
    if log:
        log.derived, log.recursive = node_of(derived), np.flatnonzero(loops >= 0)
        log.components = components
        _log_completion(log, circuit, np.flatnonzero(doubled))
    return circuit


def _log_completion(log: Log, circuit: Circuit, doubled: Ints) -> None:
    """In a stable model an atom is derived just if it is true, so both its nodes mean the atom."""
    atoms, seconds = np.arange(len(log.derived)), literal_of(log.derived[doubled])
    nodes = np.append(literal_of(atoms + 1), seconds)
    log.backward.add(Atoms(nodes, literal_of(np.append(atoms, doubled))))
    log.backward.define(literal_of(circuit.gates.outputs), circuit.gates.rows)
    log.backward.prove(circuit.required.rows)
    log.forward.add(Merge(seconds, nodes[doubled]))
    log.end_stage()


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
    atoms = (node_of(own.literals)) - 1
    inner = (~is_negative(own.literals)) & (loops[atoms] == loops[heads[inside]][own.owners])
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
