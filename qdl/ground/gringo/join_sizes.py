"""Estimates of a join's size, by random walks through its literals (Knuth's estimator)."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence, Set
from itertools import count
from math import prod
from random import Random
from statistics import fmean, median
from typing import Any, NamedTuple

from clingo import Control, Function, Number, Symbol, parse_term

from qdl.ground.gringo.atom_tables import Row, Tables, Uncertain, Value, leaves, plain
from qdl.syntax.asp.trees import Clause, Literal, Term, terms_of, variables_of
from qdl.syntax.terms import COMPARISONS

_BATCHES, _WALKS = 5, 30
_NEGLIGIBLE = 1_000
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: int(left / right),
    "\\": lambda left, right: left - right * int(left / right),
    "**": lambda base, exponent: base ** min(exponent, 32),
    "&": operator.and_,
    "?": operator.or_,
    "^": operator.xor,
    "~": operator.invert,
    "neg": operator.neg,
    "abs": abs,
}

Bindings = dict[str, Value]


class Estimate(NamedTuple):
    """clingo needs only one value of a variable that is not relevant, and may skip the others."""

    matches: float
    """Those that differ in a relevant variable."""
    tries: float
    """The most such partial matches at any depth of a good join order."""
    most_tries: float
    """The same, if no value is skipped."""


class _Options(NamedTuple):
    """The ways to satisfy one literal: each row gives the terms their values."""

    terms: Sequence[Term]
    rows: Sequence[Row] | Sequence[Value]


class JoinEstimator:
    """Estimates over the atoms that a `Control` has grounded so far."""

    def __init__(self, control: Control) -> None:
        self.tables = Tables(control)
        self._control = control
        self._random = Random(0)
        self._symbols: Bindings = {}
        self._views: dict[tuple[str, int], tuple[Term, list[Literal]]] = {}
        self._chosen: set[tuple[str, int]] = set()
        self._fresh = (Term("variable", f"__Qdl{number}") for number in count())

    def remember(self, clause: Clause) -> None:
        """Note a rule that is too large to ground, so that walks can go through its body."""
        for element in () if clause.aggregates else clause.conclusion.elements:
            for head in (part.terms[0] for part in element.literals if part.is_atom):
                body = [*clause.conditions, *element.condition]
                # Only then is each match of the body an atom of its own.
                kept = {term.name for term in head.arguments if term.kind == "variable"}
                if head.kind == "function" and variables_of(terms_of(body)) <= kept:
                    key = head.name, len(head.arguments)
                    self._views[key] = head, self._unfold(body)
                    atoms = (part.terms[0] for part in body if part.binds)
                    if clause.conclusion.function or not all(map(self.is_settled, atoms)):
                        self._chosen.add(key)

    def is_settled(self, atom: Term) -> bool:
        """Whether grounding makes facts of some atoms of this shape."""
        key = atom.name, len(atom.arguments)
        return self.tables.has_facts(atom) or (key in self._views and key not in self._chosen)

    def estimate(
        self, body: Sequence[Literal], head: Sequence[Term], relevant: Set[str]
    ) -> Estimate:
        """The median of several means, so that one walk through a hub does not inflate it."""
        literals, batches = self._unfold(body), []
        for _ in range(_BATCHES):
            walks = [self._walk(literals, head, relevant) for _ in range(_WALKS)]
            batches.append(Estimate(*map(fmean, zip(*walks, strict=True))))
            if batches[0].most_tries < _NEGLIGIBLE:
                break
        return Estimate(*map(median, zip(*batches, strict=True)))

    def _unfold(self, body: Iterable[Literal]) -> list[Literal]:
        unfolded = []
        for literal in body:
            atom = literal.terms[0] if literal.binds else None
            if atom is None or (atom.name, len(atom.arguments)) not in self._views:
                unfolded.append(literal)
                continue
            if any(term.is_anonymous for term in leaves([atom])):
                raise Uncertain  # nothing tells how many matches the projection merges
            head, view = self._views[atom.name, len(atom.arguments)]
            names = variables_of([head, *terms_of(view)])
            images = {name: next(self._fresh) for name in sorted(names)}
            for parameter, argument in zip(head.arguments, atom.arguments, strict=True):
                if parameter.kind == argument.kind == "variable":
                    images[parameter.name] = argument
            pairs = zip(atom.arguments, head.substitute(images).arguments, strict=True)
            unfolded += [Literal((ours, its), ["="]) for ours, its in pairs if ours is not its]
            unfolded += [part.substitute(images) for part in view]
        return unfolded

    def _walk(self, body: Sequence[Literal], head: Sequence[Term], relevant: Set[str]) -> Estimate:
        """One path through the join, and the product of the choices along it."""
        bound: Bindings = {}
        pending, paths, relevant_paths = list(body), 1.0, 1.0
        while pending:
            literal, options = self._narrowest(pending, bound)
            pending.remove(literal)
            if not options.rows:
                return Estimate(0, relevant_paths, paths)
            paths *= len(options.rows)
            if variables_of(options.terms) - bound.keys() <= relevant:
                relevant_paths *= len(options.rows)
            if not _bind(options.terms, self._random.choice(options.rows), bound):
                return Estimate(0, relevant_paths, paths)
        heads = prod(len(self._values(term, bound)) for term in leaves(head) if term.computes)
        return Estimate(
            relevant_paths * heads, relevant_paths * max(heads, 1), paths * max(heads, 1)
        )

    def _narrowest(self, pending: Sequence[Literal], bound: Bindings) -> tuple[Literal, _Options]:
        """The literal with the fewest options, among those joined to the bindings if any is."""
        ready = []
        for literal in pending:
            if (options := self._options(literal, bound)) is not None:
                if len(options.rows) <= 1:
                    return literal, options
                apart = variables_of(literal.terms).isdisjoint(bound)
                ready.append(((apart, len(options.rows)), literal, options))
        if not ready:
            raise Uncertain
        return min(ready, key=operator.itemgetter(0))[1:]

    def _options(self, literal: Literal, bound: Bindings) -> _Options | None:
        """`None` while the literal waits for a variable."""
        if literal.is_atom:
            return self._matches(literal, bound)
        if not literal.terms:
            return _test(not literal.sign)
        if len(literal.operators) > 1:
            raise Uncertain
        unknown = [term for term in literal.terms if not term.variables <= bound.keys()]
        left, right = literal.terms
        if literal.is_equation:
            for target, source in (left, right), (right, left):
                if target.kind == "variable" and unknown == [target]:
                    return _Options([target], self._values(source, bound))
                if source.kind == ".." and not unknown:
                    member = self._value(target, bound)
                    return _test(isinstance(member, int) and member in self._values(source, bound))
        if unknown:
            return None
        sides: list[Any] = [self._value(term, bound) for term in literal.terms]
        if literal.operators[0] not in ("=", "!=") and not all(
            isinstance(side, int) for side in sides
        ):
            sides = list(map(_symbol, sides))
        return _test(COMPARISONS[literal.operators[0]](*sides) != bool(literal.sign))

    def _matches(self, literal: Literal, bound: Bindings) -> _Options | None:
        atom = literal.terms[0]
        terms = self.tables.columns(atom)
        known = [term.variables <= bound.keys() for term in terms]
        unknown = [term for term, is_known in zip(terms, known, strict=True) if not is_known]
        if any(literal.sign or term.kind != "variable" for term in unknown):
            return None
        key = {i: self._value(term, bound) for i, term in enumerate(terms) if known[i]}
        if literal.sign == "not ":
            return _test(not self.tables.is_fact(atom, tuple(key.values())))
        return _Options(terms, self.tables.select(atom, key))

    def _values(self, term: Term, bound: Bindings) -> Sequence[Value]:
        if term.kind != "..":
            return [self._value(term, bound)]
        low, high = (self._value(end, bound) for end in term.arguments)
        return range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else []

    def _value(self, term: Term, bound: Bindings) -> Value:
        try:
            if term.kind == "variable":
                return bound[term.name]
            if isinstance(term.value, int):
                return term.value
            if not term.arguments:
                return self._constant(str(term))
            parts = [self._value(part, bound) for part in term.arguments]
            if term.kind == "function":
                return str(Function(term.name, list(map(_symbol, parts))))
            if not all(isinstance(part, int) for part in parts):
                raise Uncertain
            return int(_OPERATORS[term.kind](*parts))
        except (KeyError, ArithmeticError):
            raise Uncertain from None

    def _constant(self, name: str) -> Value:
        if name not in self._symbols:
            defined = self._control.get_const(name)
            self._symbols[name] = plain(parse_term(name) if defined is None else defined)
        return self._symbols[name]


def _test(passed: bool) -> _Options:
    return _Options((), [()] * passed)


def _bind(terms: Sequence[Term], row: Row | Value, bound: Bindings) -> bool:
    """Fails if a variable is repeated with two values."""
    pairs = zip(terms, row if isinstance(row, tuple) else (row,), strict=True)
    return all(bound.setdefault(t.name, v) == v for t, v in pairs if t.kind == "variable")


def _symbol(value: Value) -> Symbol:
    try:
        return Number(value) if isinstance(value, int) else parse_term(value)
    except OverflowError:
        raise Uncertain from None
