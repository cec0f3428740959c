"""The ground program of positive Datalog, and its checker."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import Bools
from qdl.errors import LimitError
from qdl.ground.atoms import AtomTable
from qdl.ground.clauses import Clauses
from qdl.ground.origins import Culprit
from qdl.ground.program import Answer, GroundProgram, Verdict
from qdl.ground.unsplit import Unsplit
from qdl.syntax.program import Program
from qdl.syntax.terms import Predicate

_LISTED = 5


@dataclass(frozen=True, eq=False)
class HornProgram(GroundProgram):
    """Ground rules over a table of atoms. Its one answer is its least model."""

    program: Program
    """The binarized program that was grounded."""
    facts: AtomTable
    """The input facts that were folded into the rules, and so have no number in `atoms`."""
    atoms: AtomTable
    clauses: Clauses

    @property
    def atom_count(self) -> int:
        return len(self.atoms)

    @property
    def rule_count(self) -> int:
        return len(self.clauses)

    @property
    def settled_count(self) -> int:
        return len(self.facts)

    @property
    def shown_predicates(self) -> list[Predicate]:
        return list(filter(self.program.shows, self.program.predicates))

    def spell(self, atom: int) -> str:
        return str(self.atoms[atom])

    @cached_property
    def _unsplit(self) -> Unsplit:
        return Unsplit(self.program)

    def label(self, atom: int) -> str:
        return self._unsplit.label(self.atoms[atom])

    def shortlist(self, candidates: Bools) -> list[int]:
        # The least model is smaller than every other closed set.
        closed = [row for row, true in enumerate(candidates) if self.clauses.closed(true)]
        sizes = candidates[closed].sum(axis=1)
        return [row for row, size in zip(closed, sizes, strict=True) if size == sizes.min()]

    def violations(self, true: Bools) -> int:
        return int(self.clauses.violated(true).sum())

    def check(self, true: Bools) -> Verdict:
        """A set of atoms is the least model exactly when it is closed and founded."""
        if len(violated := np.flatnonzero(self.clauses.violated(true))):
            others = f" (and {len(violated) - 1:,} more)" if len(violated) > 1 else ""
            return Verdict(False, reason=f"it {self._violation(int(violated[0]))}{others}")
        if len(unfounded := np.flatnonzero(self.clauses.unfounded(true))):
            names = ", ".join(self.label(int(atom)) for atom in unfounded[:_LISTED])
            others = f" and {len(unfounded) - _LISTED:,} more" if len(unfounded) > _LISTED else ""
            return Verdict(False, reason=f"it holds unfounded atoms: {names}{others}")
        return Verdict(True)

    def answer(self, true: Bools) -> Answer:
        shows = self.program.shows
        return tuple(self.atoms.select(true).where(shows) | self.facts.where(shows))

    def broken_rules(self, true: Bools, seconds: float) -> list[Culprit]:
        lacking = np.zeros(self.atom_count, bool)
        lacking[self.clauses.head[self.clauses.violated(true)]] = True
        return self._culprits(lacking, true)

    def _culprits(self, lacking: Bools, true: Bools) -> list[Culprit]:
        heads, found = self.atoms.select(lacking), list[Culprit]()
        with suppress(LimitError):
            found += self._unsplit.broken(heads, self.facts | self.atoms.select(true))
        if len(given := heads.where(lambda predicate: predicate not in self.program.derived)):
            found.append(Culprit(None, f"the fact {given[0]}", len(given)))
        return found

    def _violation(self, clause: int) -> str:
        """A violated clause as the user wrote it: with its folded facts, and its place."""
        head = int(self.clauses.head[clause])
        numbers = np.arange(self.atom_count)
        found = self._culprits(numbers == head, np.isin(numbers, self.clauses.body(clause)))
        if not found or found[0].text == f"the fact {self.atoms[head]}":
            return f"lacks the fact {self.label(head)}"
        place = f" from {found[0].position}" if found[0].position else ""
        values = f" with {values}" if (values := replace(found[0], count=1).instances()) else ""
        return f"violates the rule `{found[0].text}`{place}{values}"

    def __str__(self) -> str:
        names = [str(atom) for atom in self.atoms]
        lines = []
        for clause, head in enumerate(self.clauses.head.tolist()):
            body = ", ".join(names[atom] for atom in self.clauses.body(clause))
            lines.append(f"{names[head]} :- {body}.\n" if body else f"{names[head]}.\n")
        return "".join(lines)
