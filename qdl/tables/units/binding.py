"""Where the variables of a rule get their values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from qdl.syntax.asp.trees import Aggregate, Literal, Term


@dataclass(frozen=True)
class Bindings:
    assigned: frozenset[Term] = frozenset()
    """The sides of an `=` whose variables get their values from the other side."""
    loose: frozenset[str] = frozenset()
    """The variables that clingo must solve for, as in `p(X+1)` or `0 < X < 9`."""


def bind(names: set[str], body: Sequence[Literal | Aggregate], outer: Bindings) -> Bindings:
    """`names` are the variables that no outer scope has bound."""
    free = set(names)
    equations: list[tuple[Term, Term | None]] = []
    for part in (part for part in body if not part.sign):
        if isinstance(part, Aggregate):
            equations += [(term, None) for operator, term in part.guards if operator == "="]
        elif part.is_atom:
            free.difference_update(part.terms[0].names(matched=True))
        else:
            for operator, (left, right) in zip(part.operators, pairwise(part.terms), strict=True):
                equations += [(left, right), (right, left)] * (operator == "=")
    assigned, loose = set(outer.assigned), set(outer.loose)
    while free:
        ready = (
            target
            for target, value in equations
            if (wanted := free.intersection(target.names()))
            and wanted.issubset(target.names(matched=True))
            and (value is None or free.isdisjoint(value.names()))
        )
        if target := next(ready, None):
            assigned.add(target)
            free.difference_update(target.names())
        else:
            awaited = {name for side, _ in equations for name in side.names(matched=True)}
            loose |= (stuck := free - awaited or set(free))
            free -= stuck
    return Bindings(frozenset(assigned), frozenset(loose))
