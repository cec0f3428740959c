"""What each spin stands for, as a function of the choices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.dominance import Dominated
from qdl.encode.completion.integers import Digits
from qdl.encode.completion.peaks import Peak
from qdl.encode.completion.ranks import Ranking
from qdl.encode.completion.selectors import Selectors
from qdl.model.constraints import ConstraintModel
from qdl.model.evaluate import Evaluator
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Meanings:
    """The constraint model's nodes come first. The others are settled in the order given here.

    Under these values, a solution breaks no row, and its energy is its scaled cost, unless
    it makes a needless or a dominated choice.
    """

    constraints: ConstraintModel
    ranking: Ranking
    """Bits on the order of derivation within loops. False nodes come last; ties go by number."""
    gates: Sequence[tuple[Ints, Sums]]
    """Nodes with their gates, layer by layer."""
    peaks: Sequence[Peak]
    selectors: Selectors
    dominated: Dominated
    integers: Sequence[Digits]
    size: int
    """The number of nodes."""
    spins: Ints
    """The node of each spin, slack apart."""

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.constraints)

    def nodes(self, choices: Bools) -> Bools:
        """From choices, of shape (reads, choices), to all nodes: (reads, size)."""
        values = np.zeros((len(choices), self.size), bool)
        values[:, : self.constraints.size] = self.evaluator.nodes(choices)
        if self.ranking.bits:
            places = self._places(values[:, : self.constraints.size])
            bits, earlier, later = self.ranking.order.T
            values[:, bits] = places[:, earlier] < places[:, later]
            bits, nodes, powers = self.ranking.places.T
            values[:, bits] = places[:, nodes] >> powers & 1
        for outputs, gates in self.gates:
            values[:, outputs] = gates.hold(values)
        for peak in self.peaks:
            values[:, peak.first : peak.first + len(peak.weights)] = peak.bits(values)
        self.selectors.switch_off(values)
        if len(self.dominated.literals):
            rivals, gates = self.dominated.exchange
            values[:, rivals] = gates.hold(values)
        for digits in self.integers:
            values[:, digits.first : digits.first + len(digits.weights)] = digits.bits(values)
        return values

    def _places(self, values: Bools) -> Ints:
        """The place of each ranked node in its loop's order of derivation: (reads, nodes)."""
        model, loops = self.constraints, self.ranking.loops
        labels = model.loops
        looped = np.flatnonzero(np.isin(labels, loops[loops >= 0]))
        gates = model.definitions.gates.take(looped - 1 - model.choices)
        inner = labels[gates.literals >> 1] == labels[looped][gates.owners]
        inside, _ = Sums(gates.starts, gates.literals, gates.weights * inner, gates.bounds).linear(
            model.size
        )
        outside, constants = Sums(
            gates.starts, gates.literals, gates.weights * ~inner, gates.bounds
        ).linear(model.size)
        inside, needed = inside[:, looped], (gates.bounds - constants)[:, None] - outside @ values.T

        derived, stages = np.zeros(needed.shape, bool), np.zeros(needed.shape, np.int64)
        while True:
            stages += ~derived
            before, derived = derived, inside @ derived >= needed
            if np.array_equal(before, derived):
                break

        ranked = loops[looped] >= 0
        nodes = looped[ranked]
        order = np.argsort(loops[nodes] * (len(looped) + 2) + stages[ranked].T, kind="stable")
        starts = np.searchsorted(np.sort(loops[nodes]), loops[nodes])
        places = np.zeros(values.shape, np.int64)
        places[:, nodes] = np.argsort(order) - starts
        return places
