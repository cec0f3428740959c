"""Constants, variables, atoms, comparisons and rules."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qdl.errors import Position
from qdl.syntax.decimals import Number, as_number, is_decimal

Constant = int | str
"""An integer, or the spelling of any other ground term: `4.5`, `ann`, or `"New York"` in quotes."""

INT32 = range(-(2**31), 2**31)
"""The integers of clingo."""

SYMBOL = re.compile(r"_*[a-z][A-Za-z0-9_']*")

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

_ESCAPE = re.compile(r"\\(.)")


def quote(text: str) -> str:
    """The string constant that holds `text`."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def unquote(constant: Constant) -> int | str:
    """The plain value of a constant: a string loses its quotes and escapes."""
    if isinstance(constant, int) or not constant.startswith('"'):
        return constant
    if "\\" not in constant:
        return constant[1:-1]
    return _ESCAPE.sub(lambda escape: "\n" if escape[1] == "n" else escape[1], constant[1:-1])


def folded(constant: Constant) -> str:
    """The text of a constant, without its letter case and any quotes around it."""
    return str(unquote(constant)).strip("\"'").casefold()


def constant_order(constant: Constant) -> tuple[int, Number | str]:
    """A sort key for clingo's order: numbers, then symbols, then strings."""
    if isinstance(constant, int) or is_decimal(constant):
        return 0, as_number(constant)
    return (2, unquote(constant)) if constant.startswith('"') else (1, constant)


class Predicate(NamedTuple):
    """A name with an arity: `p/1` and `p/2` have nothing in common."""

    name: str
    arity: int

    def __str__(self) -> str:
        return f"{self.name}/{self.arity}"


@dataclass(frozen=True, slots=True)
class Variable:
    """A variable. Each `_` of a rule gets a name of its own, `_1`, `_2` and so on."""

    name: str
    position: Position | None = field(default=None, compare=False, repr=False)

    @property
    def anonymous(self) -> bool:
        return self.name[0] == "_" and self.name[1:].isdigit()

    def __str__(self) -> str:
        return "_" if self.anonymous else self.name


Term = Variable | Constant


def variables_in(terms: Iterable[Term]) -> tuple[Variable, ...]:
    """The distinct variables among some terms, in order of appearance."""
    return tuple(dict.fromkeys(term for term in terms if isinstance(term, Variable)))


def _spell(name: str, terms: tuple[Term, ...]) -> str:
    return f"{name}({','.join(map(str, terms))})" if terms else name


@dataclass(frozen=True, slots=True)
class GroundAtom:
    """An atom of an answer. `str(atom)` is its spelling, as in `edge(a,"New York",3)`."""

    name: str
    terms: tuple[Constant, ...] = ()

    @property
    def predicate(self) -> Predicate:
        return Predicate(self.name, len(self.terms))

    @property
    def args(self) -> tuple[Number | str, ...]:
        """The arguments as plain Python values: `("a", "New York", 3)`. 4.5 is a `Decimal`."""
        return tuple(constant_order(term)[1] for term in self.terms)

    def __str__(self) -> str:
        return _spell(self.name, self.terms)

    __repr__ = __str__


@dataclass(frozen=True, slots=True)
class Atom:
    """An atom of a rule."""

    name: str
    terms: tuple[Term, ...] = ()
    position: Position | None = field(default=None, compare=False, repr=False)

    @property
    def predicate(self) -> Predicate:
        return Predicate(self.name, len(self.terms))

    @property
    def variables(self) -> tuple[Variable, ...]:
        return variables_in(self.terms)

    def __str__(self) -> str:
        return _spell(self.name, self.terms)


@dataclass(frozen=True, slots=True)
class Comparison:
    """Two terms compared in `constant_order`; `operator` is a key of `COMPARISONS`."""

    left: Term
    operator: str
    right: Term

    @property
    def terms(self) -> tuple[Term, Term]:
        return self.left, self.right

    @property
    def variables(self) -> tuple[Variable, ...]:
        return variables_in(self.terms)

    def __str__(self) -> str:
        return f"{self.left} {self.operator} {self.right}"


@dataclass(frozen=True, slots=True)
class Rule:
    """A positive rule: the head holds wherever every body atom and comparison does."""

    head: Atom
    body: tuple[Atom, ...] = ()
    comparisons: tuple[Comparison, ...] = ()

    @property
    def position(self) -> Position | None:
        return self.head.position

    @property
    def terms(self) -> tuple[Term, ...]:
        parts: tuple[Atom | Comparison, ...] = (self.head, *self.body, *self.comparisons)
        return tuple(term for part in parts for term in part.terms)

    def substitute(self, image: Callable[[Term], Term]) -> Rule:
        """The rule with every term replaced by its image."""
        return self.with_terms(map(image, self.terms))

    def with_terms(self, terms: Iterable[Term]) -> Rule:
        """The rule with these in the places of its `terms`."""
        rest = iter(terms)

        def atom(old: Atom) -> Atom:
            return Atom(old.name, tuple(next(rest) for _ in old.terms), old.position)

        tests = (Comparison(next(rest), c.operator, next(rest)) for c in self.comparisons)
        return Rule(atom(self.head), tuple(map(atom, self.body)), tuple(tests))

    def __str__(self) -> str:
        conditions = ", ".join(map(str, (*self.body, *self.comparisons)))
        return f"{self.head} :- {conditions}." if conditions else f"{self.head}."
