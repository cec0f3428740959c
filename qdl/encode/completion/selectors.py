"""Ancillas that only select one conjunction of a clause, and so spare it its slack."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools
from qdl.encode.completion.demands import HARD, Demands
from qdl.model.literals import is_negative, node_of, truth
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Selectors:
    """A selector is on if its gate is, but no earlier selector's, nor another literal there."""

    clauses: Sums
    selecting: Bools
    """Which entries of the clauses are selectors."""

    def switch_off(self, values: Bools) -> None:
        """Leave only the needed selectors on, among nodes of shape (reads, nodes)."""
        clauses, selecting = self.clauses, self.selecting
        if not len(clauses):
            return
        true = truth(values, clauses.literals)
        turn = np.where(selecting, np.arange(len(selecting)), -1)
        first = np.minimum.reduceat(np.where(true, turn, len(turn)), clauses.starts[:-1], axis=1)
        on, literals = (first[:, clauses.owners] == turn)[:, selecting], clauses.literals[selecting]
        values[:, node_of(literals)] = on != is_negative(literals)


def bound_selectors(demands: Demands, candidates: Bools) -> tuple[Demands, Selectors]:
    """Bound each clause from above, given the literals of one-way ancillas for conjunctions.

    Such an ancilla, if nothing else uses it, can always be switched off. So a clause never needs
    more true literals than it has other ones, or than two, which is still free of slack.
    """
    rows = demands.rows
    private = candidates & (np.bincount(rows.literals, minlength=len(candidates)) == 1)
    most = np.maximum(rows.sizes - rows.count(private[rows.literals]), 2)
    bounded = rows.is_clause & (demands.levels == HARD) & (rows.sizes - most > demands.spare)
    clauses = rows.where(bounded)
    spare = np.where(bounded, rows.sizes - most, demands.spare)
    return replace(demands, spare=spare), Selectors(clauses, private[clauses.literals])
