"""Which variables of an aggregate are its own, by Soufflé's rules.

One that the enclosing body binds is fixed from outside, unless the aggregate folds it. One that is
used outside but bound only inside is a witness: it takes the values at which the least or the
greatest is reached. All others are local.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

from qdl.errors import SourceError
from qdl.syntax.souffle.checks import bound_by, spell
from qdl.syntax.souffle.literals import Aggregate, Clause, Literal, flatten, substitute
from qdl.syntax.terms import Atom, Comparison, Term, Variable, variables_in


def resolve_scopes(clause: Clause) -> Clause:
    """Rename local variables apart, and follow an aggregate with its body to bind its witnesses."""
    if not any(isinstance(literal, Aggregate) for literal in clause.body):
        return clause
    numbers = count(10**5)  # clear of those that reading and inlining give out
    return Clause(clause.head, _resolve(clause.body, (), clause.head.variables, numbers))


def _resolve(
    body: Sequence[Literal],
    given: Sequence[Variable],
    wanted: Sequence[Variable],
    numbers: Iterator[int],
) -> tuple[Literal, ...]:
    aggregates = [literal for literal in body if isinstance(literal, Aggregate)]
    plain = [literal for literal in body if not isinstance(literal, Aggregate)]
    results = [aggregate.result for aggregate in aggregates]
    loose = {*wanted, *_variables(plain)} - bound_by(plain, [*given, *results])
    exported = {v for a in aggregates for v in loose & bound_by(a.body, ())}
    resolved = list[Literal](plain)
    for aggregate in aggregates:
        others = [result for result in results if result != aggregate.result]
        own = bound_by(aggregate.body, ())
        known = bound_by(plain, [*given, *others, *exported - own])
        outer = _fixed(aggregate, known)
        witnesses = loose & bound_by(aggregate.body, outer) - set(outer)
        if witnesses and aggregate.function in ("count", "sum"):
            name = min(map(spell, witnesses))
            raise SourceError(
                f"{name} is bound only inside this {aggregate.function}, which gives it no one "
                "value; bind it outside too",
                aggregate.position,
            )
        inner = _rename(aggregate, outer, numbers)
        needed = variables_in([inner.target])
        inner = replace(inner, outer=outer, body=_resolve(inner.body, outer, needed, numbers))
        resolved.append(replace(inner, counted=_counted(inner)))
        if witnesses:
            copy = _rename(aggregate, [*outer, *witnesses], numbers)
            reached = Comparison(copy.target, "=", aggregate.result)
            resolved += [*_resolve(copy.body, outer, (), numbers), reached]
    return tuple(resolved)


def _variables(body: Sequence[Literal]) -> tuple[Variable, ...]:
    return variables_in(term for literal in flatten(body) for term in literal.terms)


def _inside(aggregate: Aggregate) -> tuple[Variable, ...]:
    nested = (part.target for part in flatten([aggregate]) if isinstance(part, Aggregate))
    return variables_in([*nested, *_variables(aggregate.body)])


def _fixed(aggregate: Aggregate, known: Collection[Variable]) -> tuple[Variable, ...]:
    candidates = [variable for variable in _inside(aggregate) if variable in known]
    unshadowed = [variable for variable in candidates if variable not in aggregate.folded]
    shadowing = bound_by(aggregate.body, unshadowed).intersection(aggregate.folded)
    return tuple(variable for variable in candidates if variable not in shadowing)


def _rename(aggregate: Aggregate, kept: Collection[Variable], numbers: Iterator[int]) -> Aggregate:
    fresh: dict[Term, Term] = {
        v: replace(v, name=f"_{next(numbers)}" if v.anonymous else f"{v.name}'{next(numbers)}")
        for v in _inside(aggregate)
        if v not in kept
    }
    renamed = substitute(aggregate, lambda term: fresh.get(term, term))
    assert isinstance(renamed, Aggregate)
    return renamed


def _counted(aggregate: Aggregate) -> tuple[Variable, ...]:
    """The variables that tell matches apart.

    Soufflé scans the rows of a lone atom, so that `_` counts. Any other body it first collects in
    a relation of the named variables.
    """
    atoms = [literal for literal in aggregate.body if isinstance(literal, Atom)]
    terms = [term for atom in atoms for term in atom.terms if isinstance(term, Variable)]
    nested = any(isinstance(literal, Aggregate) for literal in aggregate.body)
    scanned = len(atoms) == 1 and not nested and len(set(terms)) == len(terms)
    local = (variable for variable in variables_in(terms) if variable not in aggregate.outer)
    return tuple(variable for variable in local if scanned or not variable.anonymous)
