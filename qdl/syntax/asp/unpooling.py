"""A statement as clauses in the plain form that the grounder gives them.

They have no pools. A chain of comparisons is one literal for each link, unless it is negated. An
atom is a function even without arguments, and `_` has a name under arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise, product
from typing import TypeVar

from qdl.syntax.asp.outline import Statement
from qdl.syntax.asp.parser import parse_statement
from qdl.syntax.asp.trees import Aggregate, Clause, Element, Literal, Term
from qdl.syntax.terms import INT32

T = TypeVar("T", bound=Literal | Aggregate)


def plain_clauses(statement: Statement) -> list[Clause]:
    """For a statement that clingo has already accepted."""
    outline, clauses = statement.outline, []
    for clause in parse_statement(outline.source, outline.code, statement.start, statement.end):
        terms = list(clause.terms)
        if statement.mask.startswith("#maximi"):
            terms[0] = Term("neg", "", terms[:1])
        heads = product(*(_part(part, in_body=False) for part in clause.head))
        bodies = product(*(_part(part, in_body=True) for part in clause.body))
        for own, head, body in product(_terms(terms), heads, bodies):
            clauses.append(
                replace(clause, terms=own, head=[*head], body=[*chain(*map(_links, body))])
            )
    return clauses


def _part(part: Literal | Aggregate, in_body: bool) -> Iterable[Literal | Aggregate]:
    if isinstance(part, Literal):
        return _literal(part)
    # In a body, `{ a : b }` ranges over the instances of `a` too.
    counted = in_body and part.function == "{"
    elements = [plain for element in part.elements for plain in _element(element, counted)]
    operators = [operator for operator, _ in part.guards]
    guards = (list(zip(operators, bounds, strict=True)) for bounds in _terms(part.bounds))
    return [replace(part, elements=elements, guards=each) for each in guards]


def _element(element: Element, counted: bool) -> Iterator[Element]:
    literals = _literal(element.literal) if element.literal else [None]
    conditions = product(*map(_literal, element.condition))
    for terms, literal, condition in product(_terms(element.terms), literals, conditions):
        parts = (literal, *condition) if literal and counted else condition
        yield Element(terms, literal, [link for part in parts for link in _links(part)])


def _links(part: T) -> Sequence[T | Literal]:
    if not isinstance(part, Literal) or not part.operators or part.sign == "not ":
        return [part]
    links = zip(pairwise(part.terms), part.operators, strict=True)
    return [Literal(sides, [operator]) for sides, operator in links]


def _literal(literal: Literal) -> list[Literal]:
    choices = _terms(literal.terms)
    return [replace(literal, terms=[_atom(t[0])] if literal.is_atom else t) for t in choices]


def _atom(term: Term) -> Term:
    if term.kind == "neg":
        return replace(term, arguments=[_atom(term.arguments[0])])
    return replace(term, kind="function")


def _terms(terms: Sequence[Term], computed: bool = False) -> Iterable[Sequence[Term]]:
    return product(*(_term(term, computed) for term in terms))


def _term(term: Term, computed: bool) -> list[Term]:
    if not term.arguments:
        return [Term("variable", f"__Qdl{term.name}") if computed and term.is_anonymous else term]
    if term.kind == "pool" or (term.kind == "abs" and len(term.arguments) > 1):
        parts = (p if term.kind == "pool" else replace(term, arguments=[p]) for p in term.arguments)
        return [plain for part in parts for plain in _term(part, computed)]
    if term.kind == "neg" and term.arguments[0].value == -INT32[0]:
        return [Term("constant", INT32[0])]  # clingo wraps the digits, and then the negation
    return [replace(term, arguments=parts) for parts in _terms(term.arguments, term.computes)]
