"""Soufflé's conditions on clauses: they are typed, grounded and stratified."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from heapq import heapify, heappop, heappush

from qdl.errors import Position, SourceError
from qdl.syntax.souffle.literals import (
    Aggregate,
    Cast,
    Clause,
    Literal,
    Negation,
    Operation,
    flatten,
)
from qdl.syntax.souffle.parser import unsupported
from qdl.syntax.souffle.schema import Kind, Schema
from qdl.syntax.terms import Atom, Comparison, Constant, Term, Variable, variables_in

# What a 64-bit build of Soufflé holds. A 32-bit build refuses the rest, and so never differs.
VALUES = {Kind.NUMBER: range(-(2**63), 2**63), Kind.UNSIGNED: range(2**64)}


def spell(term: Term) -> str:
    """A term as its author would recognise it."""
    if not isinstance(term, Variable):
        return str(term)
    name = term.name.partition("'")[0]
    return "_" if term.anonymous else "this arithmetic" if name[0] == "#" else name


def require_kind(constant: Constant, kind: Kind, position: Position | None) -> None:
    if isinstance(constant, str) != (kind is Kind.SYMBOL):
        found = "a symbol" if isinstance(constant, str) else "a number"
        raise SourceError(f"{constant} is {found}, where the type is {kind}", position)
    if isinstance(constant, int) and constant not in VALUES[kind]:
        raise SourceError(f"{constant} is outside the range of the type {kind}", position)


def infer_kinds(clause: Clause, schema: Schema) -> dict[Term, Kind]:
    """The kind of each variable. Terms that are compared or computed with must share theirs."""
    demands: list[tuple[Term, Kind, Position | None]] = []
    defaults: list[tuple[Term, Kind, Position | None]] = []
    tied: dict[Term, list[Term]] = defaultdict(list)
    for literal in (*flatten(clause.body), clause.head):
        if isinstance(literal, Atom | Negation):
            atom = literal.atom if isinstance(literal, Negation) else literal
            declared = zip(atom.terms, schema.relations[atom.name].kinds, strict=True)
            demands += [(term, kind, atom.position) for term, kind in declared]
        elif isinstance(literal, Cast):
            demands.append((literal.term, literal.kind, literal.position))
        else:
            alike = (
                (literal.result, literal.target)
                if isinstance(literal, Aggregate)
                else literal.terms
            )
            for variable in variables_in(alike):
                tied[variable] += alike
            kind = Kind.SYMBOL if any(isinstance(t, str) for t in alike) else Kind.NUMBER
            defaults += [(term, kind, clause.head.position) for term in alike]
    kinds: dict[Term, Kind] = {}

    def spread(start: Term, kind: Kind, position: Position | None) -> None:
        pending = [(start, position)]
        while pending:
            term, position = pending.pop()
            if not isinstance(term, Variable):
                require_kind(term, kind, position)
            elif term not in kinds:
                kinds[term] = kind
                pending += [(other, term.position) for other in tied[term]]
            elif kinds[term] is not kind:
                message = f"{spell(term)} has the type {kind} here, but {kinds[term]} elsewhere"
                raise SourceError(message, term.position)

    for demand in demands:
        spread(*demand)
    for term, kind, position in defaults:
        if isinstance(term, Variable) and term not in kinds:
            spread(term, kind, position)
    for literal in flatten(clause.body):
        if isinstance(literal, Comparison) and not literal.variables:
            kind = Kind.SYMBOL if isinstance(literal.left, str) else Kind.NUMBER
            spread(literal.right, kind, clause.head.position)
        elif isinstance(literal, Operation) and kinds[literal.result] is Kind.SYMBOL:
            raise unsupported("functors on symbols", literal.operator, literal.position)
        elif isinstance(literal, Aggregate) and kinds[literal.result] is Kind.SYMBOL:
            raise SourceError(f"{literal.function} takes numbers, not symbols", literal.position)
    return kinds


def schedule(clause: Clause) -> tuple[list[Literal], Variable | None]:
    """The body in an order that binds each variable before its use, and one that nothing binds.

    Arithmetic comes as late as it can, after every test that might rule its operands out.
    """
    body = [literal for literal in clause.body if not isinstance(literal, Cast)]
    needs = [_needs(literal) for literal in body]
    # An equation is ready once one side is bound, since it then binds the other.
    missing = [
        len(needed) - (_is_equation(literal) and literal.terms[0] != literal.terms[1])
        for literal, needed in zip(body, needs, strict=True)
    ]
    waiting: dict[Variable, list[int]] = defaultdict(list)
    for index, needed in enumerate(needs):
        for variable in needed:
            waiting[variable].append(index)
    turns = [
        (isinstance(literal, Operation | Aggregate), index) for index, literal in enumerate(body)
    ]
    ready = [turn for turn, count in zip(turns, missing, strict=True) if count <= 0]
    heapify(ready)
    ordered: list[Literal] = []
    bound = set()
    while ready:
        ordered.append(literal := body[heappop(ready)[1]])
        for variable in variables_in(literal.terms):
            bound.add(variable)
            for index in waiting.pop(variable, ()):
                missing[index] -= 1
                if missing[index] == 0:
                    heappush(ready, turns[index])
    wanted = [*clause.head.variables, *(variable for needed in needs for variable in needed)]
    unbound = [variable for variable in wanted if variable not in bound]
    return ordered, min(unbound, key=lambda variable: variable.name[0] == "#", default=None)


def bound_by(body: Sequence[Literal], given: Iterable[Variable]) -> set[Variable]:
    """The variables that have values after a body, if the given ones have before it."""
    ordered, _ = schedule(Clause(Atom(""), (Atom("", tuple(given)), *body)))
    return set(variables_in(term for literal in ordered for term in literal.terms))


def schedule_inside(literal: Literal) -> Literal:
    """Order the body of an aggregate too, or refuse it."""
    if not isinstance(literal, Aggregate):
        return literal
    inner = Clause(Atom("", (literal.target,)), (Atom("", literal.outer), *literal.body))
    (_, *ordered), unbound = schedule(inner)
    if unbound:
        message = f"{spell(unbound)} is not bound, in this {literal.function} or outside it"
        raise SourceError(message, unbound.position)
    return replace(literal, body=tuple(map(schedule_inside, ordered)))


def _is_equation(literal: Literal) -> bool:
    return isinstance(literal, Comparison) and literal.operator == "="


def _needs(literal: Literal) -> tuple[Variable, ...]:
    if isinstance(literal, Atom):
        return ()
    if isinstance(literal, Negation):
        return tuple(variable for variable in literal.atom.variables if not variable.anonymous)
    return variables_in(literal.terms[isinstance(literal, Operation | Aggregate) :])


def ungrounded(variable: Variable, clause: Clause) -> SourceError:
    name = spell(variable)
    if any(isinstance(part, Aggregate) and variable in part.outer for part in clause.body):
        message = f"{name} is not bound: the aggregates that use it wait for one another"
    elif any(variable in literal.terms for literal in clause.body):
        message = f"{name} is not bound: it must be an argument of a positive atom, or equal one"
    elif clause.body or variable.anonymous:
        message = f"{name} appears in the head but not in the body"
    else:
        message = f'{name} is a variable, which a fact cannot hold; write "{name}" for the symbol'
    return SourceError(message, variable.position)


def require_stratified(clauses: Sequence[Clause]) -> None:
    """Refuse recursion through a negation or an aggregate, as Soufflé does.

    Stable models would give it a meaning.
    """
    guarded = [(c, p) for c in clauses for p in c.body if isinstance(p, Negation | Aggregate)]
    if not guarded:
        return
    import networkx as nx

    uses = nx.DiGraph()
    uses.add_nodes_from(clause.head.name for clause in clauses)
    uses.add_edges_from((c.head.name, atom.name) for c in clauses for atom in c.atoms)
    groups = enumerate(nx.strongly_connected_components(uses))
    stratum = {name: number for number, names in groups for name in names}
    for clause, part in guarded:
        head, what = clause.head.name, "negation" if isinstance(part, Negation) else part.function
        for atom in Clause(clause.head, (part,)).atoms:
            if stratum[head] == stratum[atom.name]:
                cycle = " -> ".join([head, *nx.shortest_path(uses, atom.name, head)])
                message = f"{head} depends on itself through this {what} ({cycle})"
                raise SourceError(f"the program is not stratified: {message}", atom.position)
        folds = [inner for inner in flatten([part]) if isinstance(inner, Aggregate)]
        if folds[1:] and any(stratum[head] == stratum[atom.name] for atom in clause.atoms):
            raise unsupported("nested aggregates in recursive rules", what, folds[1].position)
