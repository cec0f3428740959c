"""Stage 2: the paper's relevant grounding, and typed grounding with the facts folded in."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from math import prod

import numpy as np

from qdl.arrays import Ints, number_rows, rows_in
from qdl.errors import LimitError, QdlError
from qdl.ground.atoms import AtomTable
from qdl.ground.clauses import NONE, Clauses
from qdl.ground.domains import Domains, derived_domains, full_domains, typed_domains
from qdl.ground.horn import HornProgram
from qdl.ground.join import Bindings, join_body, too_many_instances, without_equalities
from qdl.limits import DEFAULT_LIMITS, Limits
from qdl.syntax.program import Program
from qdl.syntax.terms import Comparison, Predicate, Rule, Variable

Instances = list[tuple[Predicate, Ints]]
"""The ground instances of one rule: the rows of its head, then of each body atom."""


def ground(program: Program, limits: Limits = DEFAULT_LIMITS) -> HornProgram:
    """Every instance of a binary program whose body lies in the relevant base, and the facts."""
    facts = AtomTable.facts_of(program)
    instances = _instantiate(program, facts, full_domains(program, facts), limits, fold=False)
    instances += [[table] for table in facts.tables.items()]
    atoms, clauses = _number(facts, instances)
    return _finish(program, AtomTable(facts.universe, {}), atoms, clauses, limits)


def ground_typed(
    program: Program, facts: AtomTable, limits: Limits = DEFAULT_LIMITS
) -> HornProgram:
    """The instances over typed columns, with the program's facts taken out of them."""
    instances = _instantiate(program, facts, typed_domains(program, facts), limits, fold=True)
    atoms, clauses = _number(facts, instances)
    given = np.zeros(len(atoms), bool)
    for predicate in atoms.tables.keys() & facts.tables.keys():
        given[atoms.spans[predicate]] = rows_in(atoms.rows(predicate), facts.rows(predicate))
    if given.any():
        clauses = clauses.assuming(given)
    return _finish(program, facts, atoms, clauses, limits)


@dataclass(frozen=True, eq=False)
class _Plan:
    """A rule's instances before they are built: joined facts, times the free variables."""

    rule: Rule
    joined: Bindings
    free: dict[Variable, Ints]
    pending: list[Comparison]

    @property
    def count(self) -> int:
        return self.joined.size * prod(map(len, self.free.values()))

    def build(self) -> Bindings:
        bindings = self.joined
        for variable, values in self.free.items():
            bindings = bindings.times(variable, values)
            for test in self.pending:
                if variable in test.variables and bindings.columns.keys() >= set(test.variables):
                    bindings = bindings.satisfying(test)
        return bindings


def _plan(rule: Rule, facts: AtomTable, domains: Domains, limit: int, fold: bool) -> _Plan:
    universe = facts.universe
    kept = [atom for atom in rule.body if atom.predicate in domains or not fold]
    if len(kept) > 2:
        raise QdlError("this rule has more than two body atoms; binarize first", rule.position)
    allowed = derived_domains(rule, domains)
    for test in rule.comparisons:
        if len(test.variables) == 1 and (variable := test.variables[0]) in allowed:
            column = Bindings(universe, {variable: allowed[variable]}, len(allowed[variable]))
            allowed[variable] = column.satisfying(test).column(variable)

    matches, possible = [], True
    for atom in rule.body:
        if atom.predicate in domains:
            columns = zip(atom.terms, domains[atom.predicate], strict=True)
            possible &= all(isinstance(t, Variable) or universe.codes[t] in d for t, d in columns)
        else:
            found = Bindings.matching(universe, atom, facts.rows(atom.predicate))
            for variable in allowed.keys() & found.columns.keys():
                found = found.where(np.isin(found.columns[variable], allowed[variable]))
            matches.append((atom, found))
    wanted = [variable for atom in (rule.head, *kept) for variable in atom.variables]
    joined, pending = join_body(rule, matches, wanted, universe, limit)
    free = {v: values for v, values in allowed.items() if v not in joined.columns}
    joined = joined.where(np.full(joined.size, possible))
    return _Plan(Rule(rule.head, tuple(kept)), joined, free, pending)


def _instantiate(
    program: Program, facts: AtomTable, domains: Domains, limits: Limits, *, fold: bool
) -> list[Instances]:
    """Count the instances of all rules, and build them only if they are within the limit."""
    limit = limits.max_ground_rules
    plans, total = [], 0
    for number, rule in enumerate(program.rules, 1):
        plans.append(_plan(without_equalities(rule), facts, domains, limit, fold))
        total += plans[-1].count
        # Auxiliary rules precede the rule that they were split from, which may be larger still.
        whole = rule.head.predicate not in program.auxiliary or number == len(program.rules)
        if total > limit and whole:
            largest = max(plans, key=lambda plan: plan.count)
            advice = "" if fold else "--encoding compact, "
            raise too_many_instances(largest.rule, largest.count, limit, advice)
    instances = []
    for plan in plans:
        if plan.count:
            bindings = plan.build()
            atoms = (plan.rule.head, *plan.rule.body)
            instances.append([(atom.predicate, bindings.rows(atom.terms)) for atom in atoms])
    return instances


def _number(facts: AtomTable, instances: list[Instances]) -> tuple[AtomTable, Clauses]:
    """Number the atoms by their spelling, so the result does not depend on the rules' order."""
    columns = np.full((3, sum(len(rule[0][1]) for rule in instances)), NONE)  # head, body, body
    occurrences, start = defaultdict(list), 0
    for rule in instances:
        stop = start + len(rule[0][1])
        for column, (predicate, rows) in zip(columns, rule, strict=False):
            occurrences[predicate].append((rows, column[start:stop]))
        start = stop
    tables, count = {}, 0
    for predicate in sorted(occurrences):
        parts, slots = zip(*occurrences[predicate], strict=True)
        tables[predicate], numbers = number_rows(np.concatenate(parts))
        for slot in slots:
            np.add(numbers[: len(slot)], count, out=slot)
            numbers = numbers[len(slot) :]
        count += len(tables[predicate])
    return AtomTable(facts.universe, tables), Clauses.of(count, *columns)


def _finish(
    program: Program, folded: AtomTable, atoms: AtomTable, clauses: Clauses, limits: Limits
) -> HornProgram:
    """Keep just the atoms that some rule mentions."""
    if not (occurring := clauses.occurring()).all():
        atoms, clauses = atoms.select(occurring), clauses.restrict(occurring)
    if len(atoms) > limits.max_atoms:
        raise LimitError(
            f"the ground program has {len(atoms):,} atoms, and the limit is "
            f"{limits.max_atoms:,}; try fewer facts or a higher --max-atoms"
        )
    return HornProgram(program, folded, atoms, clauses)
