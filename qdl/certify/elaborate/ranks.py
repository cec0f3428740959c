"""Comparisons of the ranks of atoms, and of their places. Their digits stay out of the search."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from qdl.certify.elaborate.logic.facts import Denial, Fact, Lemma, Refutation, Sum
from qdl.certify.elaborate.logic.forms import (
    Form,
    any_of,
    at_least,
    atom_bit,
    digit_bit,
    unfounded_bit,
)
from qdl.certify.elaborate.logic.prover import Prover
from qdl.certify.elaborate.logic.writing import listed
from qdl.model.proof.steps import Places

Comparison = tuple[int, Fact, Fact]
"""A literal, and the facts that say what its truth and its falsity imply."""


class Ranks:
    """A rank has `width` digits. The proof has as many `Places` steps as `sets` says."""

    def __init__(self, prover: Prover, width: int, sets: int = 0) -> None:
        self._prover, self.width, self._sets = prover, width, sets
        self._compared: dict[tuple[int, int], Comparison] = {}
        self.premises: list[Fact] = []
        """What `Places.lean` gives for each pair."""
        self.numbers = [sets]
        """The sets of places, as Lean parses them."""
        self._placed = 0

    def _lower(self, one: int, other: int) -> Form:
        digits = range(self.width)
        return _below(
            *([digit_bit(self.width * atom + k) for k in digits] for atom in (one, other))
        )

    def compare(self, one: int, other: int) -> Comparison:
        """The gate that says that one atom has a lower rank than the other."""
        if (one, other) not in self._compared:
            self._compared[one, other] = self._prover.fresh_gate(self._lower(one, other))
        return self._compared[one, other]

    def stand_in(self, inner: int, head: int, literal: int) -> Refutation:
        """The proof that an atom which is true, and ranks below `head`, makes the literal true."""
        lower, _, fails = self.compare(inner, head)
        clause = any_of(atom_bit(inner) ^ 1, lower ^ 1, literal)
        implied = Lemma(clause, self._prover.proof(clause))
        goal = self._lower(inner, head).negated().given(literal ^ 1).given(atom_bit(inner))
        return [implied, Sum([(1, Denial(goal.negated())), (1, fails)])]

    def places(self, step: Places) -> tuple[list[int], list[Comparison]]:
        """The digits of the members' places, and the comparison of each pair."""
        members, turn = step.members.tolist(), self._placed
        width = len(step.digits) // len(members)
        self._placed += 1

        def bit(number: int) -> int:
            return unfounded_bit(self._sets * number + turn)

        def place(atom: int) -> list[int]:
            return [bit(2 * (width * atom + k)) for k in range(width)]

        pairs, comparisons = list(zip(step.earlier.tolist(), step.later.tolist(), strict=True)), []
        for number, (one, other) in enumerate(pairs):
            lower = bit(2 * number + 1)
            fails = Fact(self._lower(one, other).negated().given(lower ^ 1))
            holds = Fact(_below(place(one), place(other)).given(lower))
            self.premises += fails, holds
            comparisons.append((lower, holds, fails))
        self.numbers += [*listed(members), width, len(pairs), *chain.from_iterable(pairs)]
        return [digit for atom in members for digit in place(atom)], comparisons


def _below(one: Sequence[int], other: Sequence[int]) -> Form:
    """The number with these binary digits is less than that with the others."""
    sides = (other, 1), (one, -1)
    return at_least([(x, sign << k) for digits, sign in sides for k, x in enumerate(digits)], 1)
