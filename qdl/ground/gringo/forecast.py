"""The early refusal of a rule with too many instances, while a long grounding is under way.

A second grounder takes the small rules in dependency order. Before each, random walks through its
body estimate its instances (Knuth's estimator). Whatever is uncertain counts as nothing, so the
estimate errs on the low side, and a rule is refused only far above the limit.
"""

from __future__ import annotations

import operator
import time
from collections.abc import Callable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from math import prod
from random import Random
from typing import Any

from clingo import Control, Number, Symbol, SymbolType, parse_term

from qdl.errors import LimitError
from qdl.ground.gringo.clauses import Clause, Element, Literal, Term, read_clauses, variables_of
from qdl.syntax.asp.outline import Statement, defined_by, predicates_in
from qdl.syntax.terms import COMPARISONS

_WALKS = 200
_MARGIN = 2
_SMALL = 100_000
_CPU_SECONDS = 2.0
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: int(left / right),
    "\\": lambda left, right: left - right * int(left / right),
    "**": lambda base, exponent: int(base ** min(exponent, 32)),
    "neg": operator.neg,
    "abs": abs,
}

Value = int | Symbol
Row = tuple[Value, ...]


class _Unknown(Exception):
    """The walk has met something that it cannot evaluate."""


def forecast(control: Control, statements: Sequence[Statement], limit: int) -> LimitError | None:
    """The refusal of the first rule that is sure to exceed the limit. `control` holds the facts."""
    deadline = time.thread_time() + _CPU_SECONDS
    rules = [s for s in statements if not s.mask.startswith(("#const", "#defined", "#program"))]
    needed = set[str]().union(*(predicates_in(s.mask) - defined_by(s) for s in rules))
    incomplete: set[str] = set()
    walker = _Walker(control)
    for number, statement in enumerate(_in_dependency_order(rules)):
        defined, mask = defined_by(statement), statement.mask
        monotone = "not" not in mask and "{" not in statement.body and ":" not in statement.body[2:]
        try:
            if time.thread_time() > deadline:
                return None
            if not monotone and incomplete & predicates_in(mask):
                raise _Unknown
            counts = [walker.count(clause) for clause in read_clauses(statement)]
        except _Unknown:
            incomplete |= defined
            continue
        if (least := sum(least for least, _ in counts)) > _MARGIN * limit:
            return LimitError(
                f"this rule has about {least:.2g} ground instances, beyond the limit of {limit:,} "
                "(--max-ground-rules); use fewer variables or smaller domains, or raise the limit",
                statement.position(),
            )
        recursive = defined & predicates_in(statement.body)
        if recursive or sum(steps for _, steps in counts) > _SMALL or not defined & needed:
            incomplete |= defined
            continue
        if incomplete & predicates_in(mask):
            incomplete |= defined
        control.add(f"rule{number}", [], statement.text)
        control.ground([(f"rule{number}", [])])
        walker.forget(defined)
    return None


def _in_dependency_order(statements: Sequence[Statement]) -> Iterator[Statement]:
    """Rules after those that define their predicates; on or after a cycle, as written."""
    graph = TopologicalSorter[int | str]()
    for number, statement in enumerate(statements):
        defined = defined_by(statement)
        graph.add(number, *sorted(predicates_in(statement.mask) - defined))
        for name in sorted(defined):
            graph.add(name, number)
    try:
        graph.prepare()
    except CycleError:
        graph.is_active()  # what precedes the cycle can still be taken
    left = dict(enumerate(statements))
    while ready := graph.get_ready():
        yield from (left.pop(node) for node in ready if isinstance(node, int))
        graph.done(*ready)
    # A negation in a cycle would be judged before its predicate is complete.
    yield from (statement for statement in left.values() if "not" not in statement.mask)


class _Walker:
    """Estimates over the atoms that a `Control` has grounded so far."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._random = Random(0)
        self._tables: dict[tuple[str, int], dict[Row, bool]] = {}
        self._indexes: dict[tuple[str, int, tuple[int, ...]], dict[Row, list[Row]]] = {}

    def forget(self, names: set[str]) -> None:
        self._tables = {key: rows for key, rows in self._tables.items() if key[0] not in names}
        self._indexes.clear()

    def count(self, clause: Clause) -> tuple[float, float]:
        """How many ground rules or head atoms a clause yields at least, and how many steps."""
        counts = [self._count(clause.body + e.condition, e) for e in clause.head.elements]
        steps = sum(steps for _, steps in counts)
        return (0 if clause.groups else sum(least for least, _ in counts)), steps

    def _count(self, body: Sequence[Literal], head: Element) -> tuple[float, float]:
        terms = [*head.terms, *(term for literal in head.literals for term in literal.terms)]
        steps = sum(self._walk(body, terms) for _ in range(_WALKS)) / _WALKS
        # Instances may coincide if they differ only in variables that facts bind.
        atoms = [lit.terms[0] for lit in body if lit.kind == "atom" and not lit.sign]
        open_atoms = [atom for atom in atoms if not any(self._table(atom).values())]
        kept = variables_of([*terms, *open_atoms])
        if not all(part.kind == "variable" or not part.variables for part in _leaves(terms)):
            kept = variables_of([*open_atoms, *(t for t in _leaves(terms) if not t.computes)])
        widths = {name: float("inf") for name in variables_of(t for b in body for t in b.terms)}
        anonymous = 1
        for atom in atoms:
            for column, term in enumerate(atom.arguments):
                if term.kind == "variable" and term.name not in kept:
                    width = max(1, len(self._index(atom, (column,))))
                    anonymous *= width if term.name == "_" else 1
                    widths[term.name] = min(width, widths.get(term.name, width))
        repeats = prod(width for name, width in widths.items() if name not in kept | {"_"})
        return steps / (repeats * anonymous), steps

    def _walk(self, body: Sequence[Literal], head: Sequence[Term]) -> float:
        """One path through the join, and the product of the choices along it."""
        bound: dict[str, Value] = {}
        pending, paths = list(body), 1.0
        while pending and paths:
            literal = max(pending, key=lambda literal: _urgency(literal, bound))
            pending.remove(literal)
            paths *= self._step(literal, bound)
        return paths and paths * prod(len(self._values(term, bound)) for term in _leaves(head))

    def _step(self, literal: Literal, bound: dict[str, Value]) -> int:
        """Extend the bindings by one of the literal's matches, and say how many there were."""
        if literal.kind == "atom":
            return self._match(literal, bound)
        if literal.kind == "test":
            raise _Unknown
        left, right = literal.terms
        for variable, value in (left, right), (right, left):
            if (literal.kind, literal.sign, variable.kind) == ("=", "", "variable") and (
                variable.name not in bound
            ):
                if values := self._values(value, bound):
                    bound[variable.name] = self._random.choice(values)
                return len(values)
        sides = [self._value(term, bound) for term in literal.terms]
        if not all(isinstance(side, int) for side in sides):
            sides = [Number(side) if isinstance(side, int) else side for side in sides]
        return bool(COMPARISONS[literal.kind](*sides)) != bool(literal.sign)

    def _match(self, literal: Literal, bound: dict[str, Value]) -> int:
        atom = literal.terms[0]
        terms = atom.arguments
        known = tuple(i for i, t in enumerate(terms) if t.kind != "variable" or t.name in bound)
        key = tuple(self._value(terms[column], bound) for column in known)
        rows = self._index(atom, known).get(key, [])
        if literal.sign == "not ":
            return not any(self._table(atom)[row] for row in rows)
        if rows:
            for term, value in zip(terms, self._random.choice(rows), strict=True):
                if term.kind == "variable" and term.name != "_":
                    repeated = bound.setdefault(term.name, value)
                    rows = rows if repeated == value else []
        return min(1, len(rows)) if literal.sign else len(rows)

    def _values(self, term: Term, bound: dict[str, Value]) -> Sequence[Value]:
        if term.kind != "..":
            return [self._value(term, bound)]
        low, high = (self._value(end, bound) for end in term.arguments)
        return range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else []

    def _value(self, term: Term, bound: dict[str, Value]) -> Value:
        try:
            if term.kind == "variable":
                return bound[term.name]
            if term.kind == "number":
                return int(term.name)
            if not term.arguments:
                defined = self._control.get_const(term.name)
                return _plain(parse_term(str(term)) if defined is None else defined)
            operands = [self._value(part, bound) for part in term.arguments]
            return int(_OPERATORS[term.kind](*operands))
        except (KeyError, TypeError, ArithmeticError):
            raise _Unknown from None

    def _table(self, atom: Term) -> dict[Row, bool]:
        """The rows of an atom's predicate, and whether each is a fact."""
        if atom.kind not in ("function", "symbol"):
            raise _Unknown
        key = atom.name, len(atom.arguments)
        if key not in self._tables:
            self._tables[key] = {
                tuple(map(_plain, found.symbol.arguments)): found.is_fact
                for found in self._control.symbolic_atoms.by_signature(*key)
            }
        return self._tables[key]

    def _index(self, atom: Term, columns: tuple[int, ...]) -> dict[Row, list[Row]]:
        key = atom.name, len(atom.arguments), columns
        if key not in self._indexes:
            index = self._indexes[key] = {}
            for row in self._table(atom):
                index.setdefault(tuple(row[column] for column in columns), []).append(row)
        return self._indexes[key]


def _plain(symbol: Symbol) -> Value:
    return symbol.number if symbol.type == SymbolType.Number else symbol


def _leaves(terms: Sequence[Term]) -> Iterator[Term]:
    """The terms with their functions taken apart."""
    for term in terms:
        if term.computes or term.kind == "variable":
            yield term
        else:
            yield from _leaves(term.arguments)


def _urgency(literal: Literal, bound: dict[str, Value]) -> float:
    """Filters come first, then assignments, then the atoms that have most of their variables."""
    unbound = [term for term in literal.terms if not term.variables <= bound.keys()]
    if not unbound:
        return 3
    if literal.kind == "=" and [term.kind for term in unbound] == ["variable"]:
        return 2
    if literal.kind != "atom" or literal.sign:
        return -2
    atom = literal.terms[0]
    if any(t.kind != "variable" and not t.variables <= bound.keys() for t in atom.arguments):
        return -1
    return len(atom.variables & bound.keys()) / len(atom.variables)
