"""The values that each column of a derived predicate ranges over."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from qdl.arrays import Ints
from qdl.ground.atoms import AtomTable
from qdl.ground.join import Bindings, without_equalities
from qdl.syntax.program import Program
from qdl.syntax.terms import Predicate, Rule, Variable

Domains = dict[Predicate, list[Ints]]
"""For each derived predicate, the sorted codes of each column."""


def full_domains(program: Program, facts: AtomTable) -> Domains:
    """The paper's relevant base: every column ranges over the whole universe."""
    everything = np.arange(len(facts.universe))
    return {predicate: [everything] * predicate.arity for predicate in program.derived}


def typed_domains(program: Program, facts: AtomTable) -> Domains:
    """The values that can flow into each column.

    Columns are followed one at a time and no two atoms are ever joined, so this derives no fact:
    `reach(Y) :- reach(X), edge(X,Y)` admits every target of an edge, reachable or not.
    """
    domains = {p: [np.unique(column) for column in facts.rows(p).T] for p in program.derived}
    rules = [without_equalities(rule) for rule in program.rules]
    given = [_fact_domains(rule, facts, domains) for rule in rules]
    readers = defaultdict(set)
    for index, rule in enumerate(rules):
        for atom in rule.body:
            readers[atom.predicate].add(index)

    queue, queued = deque(range(len(rules))), set(range(len(rules)))
    while queue:
        queued.remove(index := queue.popleft())
        head = rules[index].head
        values = _meet([*given[index].items(), *derived_domains(rules[index], domains).items()])
        columns = domains[head.predicate]
        before = sum(map(len, columns))
        for place, term in enumerate(head.terms):
            flowing = values[term] if isinstance(term, Variable) else [facts.universe.codes[term]]
            columns[place] = np.union1d(columns[place], flowing)
        if sum(map(len, columns)) > before:
            queue.extend(readers[head.predicate] - queued)
            queued.update(readers[head.predicate])
    return domains


def derived_domains(rule: Rule, domains: Domains) -> dict[Variable, Ints]:
    """The values that the derived atoms of a body leave to their variables."""
    return _meet(
        (term, values)
        for atom in rule.body
        if atom.predicate in domains
        for term, values in zip(atom.terms, domains[atom.predicate], strict=True)
        if isinstance(term, Variable)
    )


def variable_domains(rule: Rule, facts: AtomTable, domains: Domains) -> dict[Variable, Ints]:
    """The values that all atoms of a body leave to their variables."""
    given = _fact_domains(rule, facts, domains)
    return _meet([*given.items(), *derived_domains(rule, domains).items()])


def _fact_domains(rule: Rule, facts: AtomTable, domains: Domains) -> dict[Variable, Ints]:
    given = (atom for atom in rule.body if atom.predicate not in domains)
    found = (Bindings.matching(facts.universe, atom, facts.rows(atom.predicate)) for atom in given)
    return _meet((v, np.unique(column)) for match in found for v, column in match.columns.items())


def _meet(occurrences: Iterable[tuple[Variable, Ints]]) -> dict[Variable, Ints]:
    values: dict[Variable, Ints] = {}
    for variable, column in occurrences:
        if values.setdefault(variable, column) is not column:
            values[variable] = np.intersect1d(values[variable], column, assume_unique=True)
    return values
