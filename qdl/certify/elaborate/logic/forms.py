"""Linear constraints on literals. Bit `n` of Lean's has the literals `2n + 2` and its negation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd

from qdl.model.literals import FALSE, TRUE
from qdl.model.sums import Sums

Terms = Iterable[tuple[int, int]]
"""Literals with their weights."""


def atom_bit(atom: int) -> int:
    return 10 * atom + 2


def digit_bit(digit: int) -> int:
    return 10 * digit + 4


def gate_bit(gate: int) -> int:
    return 10 * gate + 6


def unfounded_bit(atom: int) -> int:
    return 10 * atom + 8


class Form:
    """The positive weights of the true literals reach the bound. No bit occurs twice."""

    __slots__ = "bound", "terms"

    def __init__(self, terms: dict[int, int], bound: int) -> None:
        self.terms, self.bound = terms, bound

    def negated(self) -> Form:
        terms = self.terms
        return Form({x ^ 1: w for x, w in terms.items()}, sum(terms.values()) - self.bound + 1)

    def given(self, literal: int) -> Form:
        """Holds if the literal is false, with the very weight that Lean's `given` takes."""
        terms, bound = self.terms, self.bound
        if bound <= 0 or literal == TRUE:
            return self
        if literal == FALSE or literal in terms or literal ^ 1 in terms:
            return at_least([*terms.items(), (literal ^ 1, bound)], bound)
        return Form({literal ^ 1: bound, **terms}, bound)

    def simplest(self) -> Form:
        """The same constraint as a clause or a conjunction, or else without a common factor."""
        weights, bound = self.terms.values(), self.bound
        least, total = min(weights, default=1), sum(weights)
        if total == len(weights):
            return self
        if 0 < bound <= least or total - least < bound <= total:
            return Form(dict.fromkeys(self.terms, 1), 1 if bound <= least else len(weights))
        factor = gcd(*weights)
        return Form({x: w // factor for x, w in self.terms.items()}, -(-bound // factor))

    def __repr__(self) -> str:
        return f"{self.terms} >= {self.bound}"


def at_least(terms: Terms, bound: int) -> Form:
    """The form of any terms: of either sign, repeated or constant."""
    merged: dict[int, int] = {}
    for literal, weight in terms:
        if weight > 0 and literal > FALSE and literal not in merged and literal ^ 1 not in merged:
            merged[literal] = weight
            continue
        if weight < 0:
            literal, weight, bound = literal ^ 1, -weight, bound - weight
        if literal <= FALSE:
            if literal == TRUE:
                bound -= weight
        elif (opposite := merged.get(literal ^ 1)) is None:
            if weight:
                merged[literal] = merged.get(literal, 0) + weight
        elif opposite > weight:
            merged[literal ^ 1] -= weight
            bound -= weight
        else:
            del merged[literal ^ 1]
            bound -= opposite
            if weight > opposite:
                merged[literal] = weight - opposite
    return Form(merged, bound)


def any_of(*literals: int) -> Form:
    if len(literals) == 1 and literals[0] > FALSE:
        return Form({literals[0]: 1}, 1)
    return at_least([(literal, 1) for literal in literals], 1)


def all_of(*literals: int) -> Form:
    return at_least([(literal, 1) for literal in literals], len(literals))


def scaled(terms: Terms, factor: int) -> list[tuple[int, int]]:
    return [(literal, factor * weight) for literal, weight in terms]


Row = tuple[list[tuple[int, int]], int]
"""Literals of nodes or atoms with their weights, and the bound that they must reach."""


def rows_of(sums: Sums) -> list[Row]:
    terms = list(zip(sums.literals.tolist(), sums.weights.tolist(), strict=True))
    starts = sums.starts.tolist()
    return [(terms[starts[i] : starts[i + 1]], b) for i, b in enumerate(sums.bounds.tolist())]


def form_of(row: Row, meaning: Sequence[int]) -> Form:
    """A row, with the literal `meaning[n]` for the node `n`."""
    return at_least([(meaning[x >> 1] ^ (x & 1), w) for x, w in row[0]], row[1])
