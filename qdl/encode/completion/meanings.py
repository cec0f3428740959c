"""What each spin stands for, as a function of the choices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.acyclicity import VertexOrder
from qdl.encode.completion.binary import Digits
from qdl.encode.completion.dominance import Dominated
from qdl.encode.completion.epigraphs import Epigraph
from qdl.encode.completion.loops import Supports
from qdl.encode.completion.products import Products
from qdl.encode.completion.selectors import Selectors
from qdl.model.constraints import ConstraintModel
from qdl.model.evaluate import Evaluator
from qdl.model.literals import node_of


@dataclass(frozen=True, eq=False)
class Meanings:
    """The constraint model's nodes come first. The others are settled in the order given here.

    Under these values, a solution breaks no row, and its energy is its scaled cost, unless
    it makes a needless or a dominated choice.
    """

    constraints: ConstraintModel
    acyclic: Sequence[VertexOrder]
    supports: Supports
    """Its ranks follow the order of derivation. False nodes come last, and ties go by number."""
    epigraphs: Sequence[Epigraph]
    products: Products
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
        for order in self.acyclic:
            order.settle(values)
        if (ranking := self.supports.ranking).bits:
            places = self._places(values[:, : self.constraints.size])
            bits, earlier, later = ranking.order.T
            values[:, bits] = places[:, earlier] < places[:, later]
            for comparators in ranking.comparators:
                powers = np.arange(comparators.digits.shape[1])
                spelt = places[:, comparators.nodes, np.newaxis] // 2**powers % 2
                values[:, node_of(comparators.digits)] = spelt
                for carries, gates in comparators.layers():
                    values[:, node_of(carries)] = gates.hold(values)
        values[:, node_of(self.supports.literals)] = self.supports.gates.hold(values)
        for epigraph in self.epigraphs:
            values[:, node_of(epigraph.bits)] = epigraph.spelt(values)
        for literals, gates in self.products.gates:
            values[:, node_of(literals)] = gates.hold(values)
        self.selectors.switch_off(values)
        if len(self.dominated.literals):
            rivals, gates = self.dominated.exchange
            values[:, rivals] = gates.hold(values)
        for digits in self.integers:
            values[:, digits.first : digits.first + len(digits.weights)] = digits.bits(values)
        return values

    def _places(self, values: Bools) -> Ints:
        """The place of each ranked node in its loop's order of derivation: (reads, nodes)."""
        loops, model = self.supports.ranking.loops, self.constraints
        looped = np.flatnonzero(np.isin(model.loops, loops[loops >= 0]))
        stages = self.evaluator.rounds(values)[looped]
        ranked = loops[looped] >= 0
        nodes = looped[ranked]
        order = np.argsort(loops[nodes] * (stages.max() + 1) + stages[ranked].T, kind="stable")
        starts = np.searchsorted(np.sort(loops[nodes]), loops[nodes])
        places = np.zeros(values.shape, np.int64)
        places[:, nodes] = np.argsort(order) - starts
        return places
