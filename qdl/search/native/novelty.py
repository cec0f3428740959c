"""Novelty: a bonus for gates that have seldom been true.

A plan may be wrong in one row, its goal, however near to it it comes. Seeking out rare atoms leads
the search through ever new situations, where that row gives it no gradient.
"""

from __future__ import annotations

import numpy as np

from qdl.search.state.records import State


class Novelty:
    def __init__(self, state: State, strength: float) -> None:
        self._now, self._strength = state.now, strength
        self._gates = state.nodes[int(state.variables["first"][-1]) : -1]
        self._true, self._looks = np.zeros(len(self._gates)), 0

    def update(self) -> None:
        value = self._gates["value"]
        self._true += value
        self._looks += 1
        odds = (self._true + 0.5) / (self._looks - self._true + 0.5)
        bonuses = self._gates["bonus"] = self._strength * np.log(odds)
        self._now["bonus"] = bonuses[value].sum()
