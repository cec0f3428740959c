"""The hints for weights below the span: Lean's `Gap`, and its `LocalMinimum` for assignments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qdl.certify.elaborate.logic.writing import listed, signed
from qdl.certify.elaborate.subject import Subject
from qdl.encode.completion.weights.assignments import Slopes, lines_of
from qdl.encode.completion.weights.tighten import intervals_of
from qdl.executors.clock import Stopped

_DENIAL = 0
_FIELD = 4
"""The facts of a flip count in quarters of a unit of energy."""

_Sum = list[tuple[int, int]]
"""Multiples of facts, by their numbers."""


def weight_hints(subject: Subject) -> list[int]:
    gap, assignments = subject.proof.gap, subject.proof.assignments
    numbers = [*listed(gap.known.tolist()), gap.scale]
    numbers += listed([signed(it) for it in gap.multipliers.tolist()])
    # A model that stores no proof borrows one, which may be about other rows.
    lines = np.append(assignments.rows, assignments.columns)
    fitting = len(lines) and lines.max() < subject.energy.hard.sum()
    return numbers + (_Minimum(subject).numbers() if fitting else [])


class _Minimum:
    """In a local minimum no line has two true spins, no row is empty, and so no exact column is."""

    def __init__(self, subject: Subject) -> None:
        energy, self._stored = subject.energy, subject.proof.assignments
        self._clock, self._weights = subject.clock, energy.weights[energy.hard]
        self._rows = rows = intervals_of(energy).where(energy.hard)
        self._lines = lines_of(rows, self._stored.rows, self._stored.columns)
        slopes = Slopes(energy.charges(), self._lines.shape[1])
        self._shares = slopes.most(self._lines, len(rows))[1]
        self._spins = np.flatnonzero((self._lines >= 0).any(axis=0)).tolist()
        self._drop = {spin: 2 * at + 1 for at, spin in enumerate(self._spins)}
        """The fact that a true spin cannot be dropped. The next says that it cannot be added."""
        self._lemmas: list[int] = []
        self._facts = 2 * len(self._spins)

    def numbers(self) -> list[int]:
        stored = self._stored
        lines = np.append(stored.rows, stored.columns)
        spare = np.zeros(len(self._rows), np.int64)
        spare[lines] = np.maximum(self._weights[lines] - stored.weights, 0)

        most = {line: self._at_most_one(line) for line in lines.tolist()}
        fillers = defaultdict(list)
        for spin in stored.fillers.tolist():
            fillers[int(self._lines[0, spin])].append(spin)
        least = {row: self._filled(row, fillers[row], most) for row in stored.rows.tolist()}
        goals: list[list[_Sum]] = []
        for line in np.flatnonzero(spare).tolist():
            if line in least:
                lower = [[(1, least[line])]]
            elif self._rows.low[line] > 0:
                rows = self._crossing(0, [line])
                lower = [[(1, least[row]) for row in rows if row in least]]
                lower[0] += [(1, most[it]) for it in self._crossing(1, rows) if it != line]
            else:
                lower = []
            goals += lower, [[(1, _DENIAL), (1, most[line])]]
        numbers = [*listed(spare.tolist()), *listed(self._spins)]
        numbers += [self._facts - 2 * len(self._spins), *self._lemmas, len(goals)]
        return numbers + [number for proof in goals for number in _proof(proof)]

    def _members(self, line: int) -> list[int]:
        starts = self._rows.starts
        return list(self._rows.forms.indices[starts[line] : starts[line + 1]].tolist())

    def _crossing(self, side: int, lines: Sequence[int]) -> list[int]:
        """The rows (side 0) or the columns (side 1) of the spins of these lines."""
        found = self._lines[side, [spin for line in lines for spin in self._members(line)]]
        return list(np.unique(found[found >= 0]).tolist())

    def _lemma(self, spins: Sequence[int], sign: int, proof: list[_Sum]) -> int:
        """That at least one of the spins is true, or with a negative sign at most one."""
        if self._clock.stopped:
            raise Stopped
        self._lemmas += [len(spins), *(n for spin in spins for n in (signed(sign), spin))]
        self._lemmas += [signed(-sign), *_proof(proof)]
        self._facts += 1
        return self._facts

    def _at_most_one(self, line: int) -> int:
        """Spin by spin: if the last is true, then so is no other, or it could be dropped."""
        members = self._members(line)
        fact, denial = self._lemma(members[:1], -1, []), (1, _DENIAL)
        for count, spin in enumerate(members[1:], 2):
            proof = [[denial, (1, fact)], [(1, self._drop[spin])], [denial]]
            fact = self._lemma(members[:count], -1, proof)
        return fact

    def _filled(self, row: int, fillers: list[int], most: dict[int, int]) -> int:
        """If a row were empty, each filler's column would be full, and the other rows are few."""
        members, full = self._members(row), {}
        for spin in fillers:
            column, shares = int(self._lines[1, spin]), self._shares
            at = slice(shares.indptr[spin], shares.indptr[spin + 1])
            bounds = zip(shares.data[at].tolist(), shares.indices[at].tolist(), strict=True)
            adding = [(1, self._drop[spin] + 1), *((_FIELD * k, most[it]) for k, it in bounds)]
            cross = list(dict.fromkeys(members + (self._members(column) if column >= 0 else [])))
            full[column] = self._lemma(cross, 1, [adding])
        if -1 in full:
            return full[-1]
        others = [(1, most[it]) for it in self._crossing(0, list(full)) if it != row]
        return self._lemma(members, 1, [[*((1, fact) for fact in full.values()), *others]])


def _proof(sums: list[_Sum]) -> list[int]:
    return [len(sums), *(n for it in sums for n in (0, len(it), *(x for part in it for x in part)))]
