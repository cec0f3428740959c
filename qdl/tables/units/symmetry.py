"""Finds the comparisons that only break a symmetry, and so work under any order of the values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qdl.syntax.asp.trees import Clause, Literal, Term, terms_of

_LONGEST_BODY = 12

_Swaps = dict[str, str]


def breaks_symmetry(clause: Clause, test: Literal) -> bool:
    """Whether `X < Y` says no more than `X != Y`, as in `:- at(X,S), at(Y,S), X < Y.`

    It does if swapping the sides, along with other variables, leaves the rest of the rule alone.
    """
    parts = [*clause.head, *clause.body]
    body = [part for part in clause.conditions if part is not test]
    if (
        test.operators not in (["<"], [">"])
        or test not in clause.body
        or len(parts) > _LONGEST_BODY
        or not all(isinstance(part, Literal) for part in parts)
        or not _align(test.terms[:1], test.terms[1:], swaps := _Swaps())
    ):
        return False
    moved = {name for name, image in swaps.items() if name != image}
    outcome = terms_of(clause.literals(clause.head))
    weight, rest = clause.terms[:2], clause.terms[2:]
    if moved <= {term.value for term in rest}:  # a cost counts each pair once either way
        rest = [term for term in rest if term.value not in moved]
    kept = {name: name for term in (*outcome, *weight, *rest) for name in term.names()}
    return moved.isdisjoint(kept) and _maps_into(body, body, kept | swaps)


def _maps_into(pending: Sequence[Literal], body: Sequence[Literal], swaps: _Swaps) -> bool:
    if not pending:
        return True
    extended = (found for image in body for found in _matches(pending[0], image, swaps))
    distinct = {frozenset(found.items()): found for found in extended}
    return any(_maps_into(pending[1:], body, found) for found in distinct.values())


def _matches(literal: Literal, image: Literal, swaps: _Swaps) -> Iterator[_Swaps]:
    if (literal.sign, list(literal.operators)) == (image.sign, list(image.operators)):
        commutes = literal.operators in (["="], ["!="])
        for terms in (image.terms, image.terms[::-1])[: 1 + commutes]:
            if _align(literal.terms, terms, extended := dict(swaps)):
                yield extended


def _align(terms: Sequence[Term], images: Sequence[Term], swaps: _Swaps) -> bool:
    """Add to `swaps` what turns the terms into their images, if anything does."""
    if len(terms) != len(images):
        return False
    for term, image in zip(terms, images, strict=True):
        if term.kind == image.kind == "variable":
            one, other = str(term.value), str(image.value)
            if swaps.setdefault(one, other) != other or swaps.setdefault(other, one) != one:
                return False
        elif (term.kind, term.value) != (image.kind, image.value) or not _align(
            term.arguments, image.arguments, swaps
        ):
            return False
    return True
