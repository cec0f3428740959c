"""The order in which Lean's kernel joins the body of each rule, and how much work that is."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qdl.errors import LimitError
from qdl.ground.atoms import AtomTable
from qdl.ground.join import Bindings, connected_order, without_equalities
from qdl.syntax.terms import Atom, Comparison, Rule, Term, Variable


@dataclass(frozen=True)
class Scan:
    """Match a body atom. `skip` marks the columns that earlier steps leave unknown."""

    atom: Atom
    skip: tuple[bool, ...]


@dataclass(frozen=True)
class Plan:
    """A rule whose body is in the order of a join, and the steps of that join."""

    rule: Rule
    steps: tuple[Scan | Comparison, ...]


def plan_join(rule: Rule, base: AtomTable) -> Plan:
    """Follow shared variables from the smallest relation, and test each comparison at once."""
    sizes = [len(base.rows(atom.predicate)) for atom in rule.body]
    order = connected_order(without_equalities(rule).body, sizes)
    body = tuple(rule.body[index] for index in order)
    steps: list[Scan | Comparison] = []
    bound: set[Variable] = set()
    pending = list(rule.comparisons)

    def unknown(term: Term) -> bool:
        return isinstance(term, Variable) and term not in bound

    def ready(test: Comparison) -> bool:
        return sum(map(unknown, test.terms)) <= (test.operator == "=")

    for atom in (None, *body):
        if atom:
            skip = tuple(map(unknown, atom.terms))
            steps.append(Scan(atom, skip if any(skip) else ()))
            bound.update(atom.variables)
        while test := next(filter(ready, pending), None):
            pending.remove(test)
            steps.append(test)
            bound.update(test.variables)
    return Plan(replace(rule, body=body), tuple(steps))


def count_matches(plan: Plan, base: AtomTable, limit: int) -> int:
    """How many matches of a part of the body the join visits; it stops counting past `limit`."""
    rule = without_equalities(plan.rule)
    bindings, total = Bindings(base.universe, {}), 0
    pending = list(rule.comparisons)
    for atom in rule.body:
        for test in [test for test in pending if bindings.columns.keys() >= set(test.variables)]:
            pending.remove(test)
            bindings = bindings.satisfying(test)
        found = Bindings.matching(base.universe, atom, base.rows(atom.predicate))
        try:
            bindings = bindings.join(found, rule, limit - total)
        except LimitError:
            return limit + 1
        total += bindings.size
    return total
