"""Inline relations, expanded where they are used."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

from qdl.errors import SourceError
from qdl.syntax.souffle.checks import infer_kinds, schedule, spell, ungrounded
from qdl.syntax.souffle.clauses import conjoin
from qdl.syntax.souffle.literals import (
    Aggregate,
    Alternatives,
    Cast,
    Clause,
    Literal,
    Negation,
    Operation,
    negate,
    substitute,
)
from qdl.syntax.souffle.parser import unsupported
from qdl.syntax.souffle.schema import Schema
from qdl.syntax.terms import Atom, Comparison, Term, Variable, variables_in

_LONGEST_ABBREVIATED = 20


def expand_inline(
    clauses: list[Clause], schema: Schema, with_facts: Collection[str]
) -> list[Clause]:
    """Expand the inline relations that cannot stand alone, and those that only abbreviate a body.

    On any other `inline` only tunes Soufflé, and the relation stays. The plain facts of those in
    `with_facts` are not among the clauses.
    """
    kept = {output.predicate.name for output in schema.outputs}
    kept.update(directive.relation.name for directive in schema.inputs)
    folded = ((c.head, p) for c in clauses for p in c.body if isinstance(p, Aggregate))
    kept.update(atom.name for head, part in folded for atom in Clause(head, (part,)).atoms)
    inline = {name for name, r in schema.relations.items() if "inline" in r.qualifiers} - kept
    numbers = count(10**6)  # clear of the numbers that a rule gives its own `_`
    while loose := next((c for c in clauses if c.head.name in inline and schedule(c)[1]), None):
        definition = [clause for clause in clauses if clause.head.name == loose.head.name]
        if _is_recursive(definition):
            raise ungrounded(schedule(loose)[1] or Variable(loose.head.name), loose)
        if loose.head.name in with_facts:  # which stay, under the relation's name
            terms = tuple(Variable(f"x{column}") for column in range(len(loose.head.terms)))
            definition.append(Clause(fact := replace(loose.head, terms=terms), (fact,)))
        clauses = _without(definition, clauses, numbers)
    if all(output.size_only for output in schema.outputs):  # then every relation is shown
        return clauses
    negated = {part.atom.name for c in clauses for part in c.body if isinstance(part, Negation)}
    for name in sorted(inline.difference(negated, with_facts)):
        definition = [clause for clause in clauses if clause.head.name == name]
        short = len(definition) == 1 and len(definition[0].body) <= _LONGEST_ABBREVIATED
        if short and not _is_recursive(definition):
            infer_kinds(definition[0], schema)  # while its errors can still be placed
            clauses = _without(definition, clauses, numbers)
    return clauses


def _is_recursive(definition: Sequence[Clause]) -> bool:
    return any(atom.name == clause.head.name for clause in definition for atom in clause.atoms)


def _without(
    definition: Sequence[Clause], clauses: Sequence[Clause], numbers: Iterator[int]
) -> list[Clause]:
    """The other clauses, with the definition in place of each use."""
    return [
        Clause(clause.head, body)
        for clause in clauses
        if clause.head.name != definition[0].head.name
        for body in conjoin(
            [_expand(literal, definition, numbers) for literal in clause.body], clause.head.position
        )
    ]


def _use(literal: Literal, name: str) -> Atom | None:
    atom = literal.atom if isinstance(literal, Negation) else literal
    return atom if isinstance(atom, Atom) and atom.name == name else None


def _expand(literal: Literal, definition: Sequence[Clause], numbers: Iterator[int]) -> Alternatives:
    call = _use(literal, definition[0].head.name)
    if call is None:
        return [(literal,)]
    bodies = [_instantiate(clause, call, numbers) for clause in definition]
    if isinstance(literal, Atom):
        return bodies
    return conjoin([_refute(body, call) for body in bodies], call.position)


def _instantiate(clause: Clause, call: Atom, numbers: Iterator[int]) -> tuple[Literal, ...]:
    """The clause's body over the call's arguments, with its own variables renamed apart."""
    results = {step.result for step in clause.body if isinstance(step, Operation | Aggregate)}
    renamed: dict[Term, Term] = {}

    def rename(term: Term) -> Term:
        if isinstance(term, Variable) and term not in renamed:
            stem = "_" if term.anonymous else f"{term.name}'"
            renamed[term] = Variable(f"{stem}{next(numbers)}", term.position)
        return renamed.get(term, term)

    equations = []
    for parameter, argument in zip(clause.head.terms, call.terms, strict=True):
        if isinstance(argument, Variable) and argument.anonymous:
            continue
        if isinstance(parameter, Variable) and not (parameter in results or parameter in renamed):
            renamed[parameter] = argument
        else:
            equations.append(Comparison(rename(parameter), "=", argument))
    return (*(substitute(literal, rename) for literal in clause.body), *equations)


def _refute(body: Sequence[Literal], call: Atom) -> Alternatives:
    """The ways in which a body can fail, which must all be about the call's own arguments."""
    if any(isinstance(literal, Aggregate) for literal in body):
        raise unsupported("negated inline relations with aggregates", call.name, call.position)
    steps = [literal for literal in body if isinstance(literal, Operation | Cast)]
    tests = [literal for literal in body if isinstance(literal, Atom | Negation | Comparison)]
    known = {*call.terms, *(step.result for step in steps if isinstance(step, Operation))}
    for variable in variables_in(term for literal in body for term in literal.terms):
        if variable not in known and not variable.anonymous:
            raise SourceError(
                f"the inline relation {call.name} cannot be negated, since the call leaves its "
                f"variable {spell(variable)} open",
                call.position,
            )
    return [(*steps, negate(test)) for test in tests]
