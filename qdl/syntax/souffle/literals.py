"""What the body of a Soufflé clause is made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from qdl.errors import Position
from qdl.syntax.souffle.schema import Kind
from qdl.syntax.terms import Atom, Comparison, Term, Variable, variables_in

_OPPOSITE = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


@dataclass(frozen=True)
class Negation:
    atom: Atom

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.atom.terms


@dataclass(frozen=True)
class Operation:
    """`result = left operator right`, where `result` is a variable of our own."""

    result: Variable
    left: Term
    operator: str
    right: Term
    position: Position = field(compare=False)

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.result, self.left, self.right


@dataclass(frozen=True)
class Cast:
    """`as(term, type)`, which changes no value."""

    term: Term
    kind: Kind
    position: Position = field(compare=False)

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.term,)


@dataclass(frozen=True)
class Aggregate:
    """`result = function target : { body }`, where `result` is a variable of our own."""

    result: Variable
    function: str
    target: Term
    """1 for `count`. The body holds the steps that compute it."""
    body: tuple[Literal, ...]
    folded: tuple[Variable, ...]
    """The variables that are written in the target."""
    position: Position = field(compare=False)
    outer: tuple[Variable, ...] = ()
    """The variables that are fixed from outside. `resolve_scopes` sets this and `counted`."""
    counted: tuple[Variable, ...] = ()

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.result, *self.outer


Literal = Atom | Negation | Comparison | Operation | Cast | Aggregate
Alternatives = list[tuple[Literal, ...]]
"""A disjunction of conjunctions."""


@dataclass(frozen=True)
class Clause:
    head: Atom
    body: tuple[Literal, ...]

    @property
    def atoms(self) -> list[Atom]:
        """Those of the body, also under a negation or an aggregate."""
        parts = (part.atom if isinstance(part, Negation) else part for part in flatten(self.body))
        return [part for part in parts if isinstance(part, Atom)]


def flatten(body: Iterable[Literal]) -> Iterator[Literal]:
    """The literals, each aggregate followed by those of its body."""
    for literal in body:
        yield literal
        if isinstance(literal, Aggregate):
            yield from flatten(literal.body)


def negate(literal: Atom | Negation | Comparison) -> Literal:
    if isinstance(literal, Comparison):
        return replace(literal, operator=_OPPOSITE[literal.operator])
    return Negation(literal) if isinstance(literal, Atom) else literal.atom


def substitute_atom(atom: Atom, value: Callable[[Term], Term]) -> Atom:
    return replace(atom, terms=tuple(map(value, atom.terms)))


def substitute(literal: Literal, value: Callable[[Term], Term]) -> Literal:
    match literal:
        case Atom():
            return substitute_atom(literal, value)
        case Negation(atom):
            return Negation(substitute_atom(atom, value))
        case Cast():
            return replace(literal, term=value(literal.term))
        case Aggregate():
            return replace(
                literal,
                result=variables_in([value(literal.result)])[0],
                target=value(literal.target),
                body=tuple(substitute(part, value) for part in literal.body),
                folded=variables_in(map(value, literal.folded)),
                outer=variables_in(map(value, literal.outer)),
                counted=variables_in(map(value, literal.counted)),
            )
        case Operation() if isinstance(result := value(literal.result), Variable):
            literal = replace(literal, result=result)
    return replace(literal, left=value(literal.left), right=value(literal.right))
