"""Substitutions in columns, and the joins that produce them."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from qdl.arrays import Bools, Ints, distinct_indices, ranges, row_keys
from qdl.errors import LimitError
from qdl.ground.atoms import Universe
from qdl.syntax.safety import equality_classes
from qdl.syntax.terms import COMPARISONS, Atom, Comparison, Rule, Term, Variable


def without_equalities(rule: Rule) -> Rule:
    """An equivalent rule in which every variable occurs in a body atom."""
    same = equality_classes(rule)
    if not same:
        return rule
    rule = rule.substitute(lambda term: same.get(term, term))
    open_tests = (c for c in rule.comparisons if c.operator != "=" or c.left != c.right)
    return replace(rule, comparisons=tuple(open_tests))


def too_many_instances(rule: Rule, count: int, limit: int, advice: str = "") -> LimitError:
    """The refusal of a rule, made before its instances are built."""
    mantissa, exponent = f"{min(count, 10**300):.1e}".split("e")
    size = f"{count:,}" if count < 10**9 else f"about {mantissa}e{int(exponent)}"
    return LimitError(
        f"this rule needs {size} ground instances, which takes the program past the limit "
        f"of {limit:,}. Try {advice}fewer variables in the rule, fewer facts, or a higher "
        "--max-ground-rules",
        rule.position,
    )


@dataclass(frozen=True, eq=False)
class Bindings:
    """`size` substitutions: one column of constant codes for each variable."""

    universe: Universe
    columns: dict[Variable, Ints]
    size: int = 1

    @classmethod
    def matching(cls, universe: Universe, atom: Atom, rows: Ints) -> Bindings:
        """The substitutions that turn an atom into one of these rows."""
        columns: dict[Variable, Ints] = {}
        fits = np.ones(len(rows), bool)
        for term, column in zip(atom.terms, rows.T, strict=True):
            if not isinstance(term, Variable):
                fits &= column == universe.codes[term]
            elif columns.setdefault(term, column) is not column:
                fits &= column == columns[term]
        return cls(universe, columns, len(rows)).where(fits)

    def column(self, term: Term) -> Ints:
        if isinstance(term, Variable):
            return self.columns[term]
        return np.full(self.size, self.universe.codes[term])

    def rows(self, terms: Sequence[Term]) -> Ints:
        """The terms under each substitution: (size, terms), stored column by column."""
        columns = np.empty((len(terms), self.size), np.int64)
        for place, term in enumerate(terms):
            columns[place] = self.column(term)
        return columns.T

    def take(self, indices: Ints) -> Bindings:
        columns = {variable: column[indices] for variable, column in self.columns.items()}
        return Bindings(self.universe, columns, len(indices))

    def where(self, kept: Bools) -> Bindings:
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def satisfying(self, comparison: Comparison) -> Bindings:
        compare = COMPARISONS[comparison.operator]
        return self.where(compare(self.column(comparison.left), self.column(comparison.right)))

    def project(self, variables: Collection[Variable]) -> Bindings:
        """The distinct substitutions of some variables."""
        columns = {v: column for v, column in self.columns.items() if v in variables}
        if len(columns) == len(self.columns):
            return self
        narrow = Bindings(self.universe, columns, self.size)
        return narrow.take(distinct_indices(narrow.rows(list(columns))))

    def times(self, variable: Variable, values: Ints) -> Bindings:
        """Every substitution, extended by every value of a new variable."""
        columns = {v: np.repeat(column, len(values)) for v, column in self.columns.items()}
        columns[variable] = np.tile(values, self.size)
        return Bindings(self.universe, columns, self.size * len(values))

    def join(
        self, other: Bindings, rule: Rule, limit: int, later: Iterable[Bindings] = ()
    ) -> Bindings:
        """The natural join, counted before it is built. A refusal counts the `later` ones too."""
        small, large = sorted((self, other), key=lambda side: side.size)
        shared = [variable for variable in small.columns if variable in large.columns]
        keys = row_keys(np.concatenate([small.rows(shared), large.rows(shared)]))
        order = np.argsort(keys[: small.size], kind="stable")
        ordered, probes = keys[order], keys[small.size :]
        first = np.searchsorted(ordered, probes, "left")
        counts = np.searchsorted(ordered, probes, "right") - first
        if (size := int(counts.sum())) > limit:
            growth = _growth({*self.columns, *other.columns}, later)
            raise too_many_instances(rule, int(size * growth), limit)
        from_large = large.take(np.repeat(np.arange(large.size), counts))
        from_small = small.take(order[ranges(first, counts)])
        return Bindings(self.universe, from_large.columns | from_small.columns, size)


def connected_order(atoms: Sequence[Atom], sizes: Sequence[int]) -> list[int]:
    """An order for joining: filters first, then atoms that share a variable, smallest first."""
    unbound = [set(atom.variables) for atom in atoms]
    users = defaultdict(list)
    for index, variables in enumerate(unbound):
        for variable in variables:
            users[variable].append(index)
    queue = [(2 if unbound[index] else 0, size, index) for index, size in enumerate(sizes)]
    heapq.heapify(queue)
    order: dict[int, None] = {}
    while queue:
        *_, index = heapq.heappop(queue)
        order[index] = None
        for variable in list(unbound[index]):
            for user in users.pop(variable):
                unbound[user].remove(variable)
                heapq.heappush(queue, (1 if unbound[user] else 0, sizes[user], user))
    return list(order)


Matches = Sequence[tuple[Atom, Bindings]]
"""Atoms of a rule, each with the substitutions that make it true."""


def join_body(
    rule: Rule, matches: Matches, wanted: Collection[Variable], universe: Universe, limit: int
) -> tuple[Bindings, list[Comparison]]:
    """The distinct values of the wanted variables, and the comparisons that are still open."""
    bound = {variable for atom, _ in matches for variable in atom.variables}
    pending = [test for test in rule.comparisons if not bound.issuperset(test.variables)]
    wanted = {*wanted, *(variable for test in pending for variable in test.variables)}
    (last,) = deque(_join_steps(rule, matches, wanted, universe, limit), maxlen=1)
    return last.project(wanted), pending


def one_substitution(rule: Rule, matches: Matches, universe: Universe, limit: int) -> Bindings:
    """One substitution of all variables, or none, without listing them all."""
    steps = list(_join_steps(rule, matches, (), universe, limit))
    chosen: dict[Variable, Ints] = {}
    for step in reversed(steps):
        for variable in step.columns.keys() & chosen.keys():
            step = step.where(step.columns[variable] == chosen[variable])
        if not step.size:
            return step
        chosen |= {variable: column[:1] for variable, column in step.columns.items()}
    for _, found in matches:  # variables that occur once were never joined
        for variable in found.columns.keys() & chosen.keys():
            found = found.where(found.columns[variable] == chosen[variable])
        chosen |= {variable: column[:1] for variable, column in found.columns.items()}
    return Bindings(universe, chosen)


def _join_steps(
    rule: Rule, matches: Matches, wanted: Collection[Variable], universe: Universe, limit: int
) -> Iterator[Bindings]:
    """Join atom after atom, and drop each variable that is neither wanted nor used again.

    A comparison applies as soon as its variables are bound.
    """
    atoms = [atom for atom, _ in matches]
    order = connected_order(atoms, [found.size for _, found in matches])
    binding_step: dict[Variable, int] = {}
    for step, index in enumerate(order):
        for variable in atoms[index].variables:
            binding_step.setdefault(variable, step)
    due = defaultdict(list)
    for test in rule.comparisons:
        due[max((binding_step.get(v, len(order)) for v in test.variables), default=-1)].append(test)
    parts: list[Atom | Comparison] = [*atoms, *rule.comparisons]
    uses = Counter(variable for part in parts for variable in part.variables)
    uses.update(set(wanted))

    bindings = Bindings(universe, {})
    for step in range(-1, len(order)):
        if step >= 0:
            atom, found = matches[order[step]]
            bindings = bindings.project([v for v in bindings.columns if uses[v]])
            uses.subtract(atom.variables)
            found = found.project([v for v in found.columns if uses[v] or v in bindings.columns])
            later = (matches[index][1] for index in islice(order, step + 1, None))
            bindings = bindings.join(found, rule, max(limit, found.size), later)
        for test in due[step]:
            uses.subtract(test.variables)
            bindings = bindings.satisfying(test)
        yield bindings


def _growth(bound: set[Variable], later: Iterable[Bindings]) -> float:
    """How much further atoms would multiply a join, each by its average number of matches."""
    growth = 1.0
    for found in later:
        growth = min(growth * max(found.size, 1) / max(found.project(bound).size, 1), 1e250)
        bound = bound | found.columns.keys()
    return growth
