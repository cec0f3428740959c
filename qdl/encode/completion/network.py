"""The nodes that an encoding may give spins: free bits, and gates over them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.demands import DEFINITION, sources_of
from qdl.model.constraints import ConstraintModel
from qdl.model.gates import Gates, Network
from qdl.model.integers import Integers
from qdl.model.literals import by_literal, is_negative, literal_of, negate, node_of
from qdl.model.polarity import wanted
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class OneWayNetwork:
    """Gates of which each literal has its own, since an ancilla need only imply its literal."""

    gates: Sums
    sources: Ints
    """The source of each gate, as in `Demands`."""
    gate_of: Ints
    """For each literal: the gate that must hold, or for a negation fail, if it is true; or -1.

    The two literals of a node share their gate, unless it lies on a loop with ranks.
    """
    kept: Bools
    """The nodes that are never looked through. Every cycle of gates has one."""

    @classmethod
    def of(cls, model: ConstraintModel) -> OneWayNetwork:
        gates = np.arange(len(model.definitions))
        gate_of = np.concatenate([np.full(1 + model.choices, -1), gates])
        sources = sources_of(DEFINITION, gates)
        return cls(
            model.definitions.gates, sources, by_literal(gate_of), np.zeros(model.size, bool)
        )

    @property
    def size(self) -> int:
        return len(self.kept)

    @cached_property
    def gated(self) -> Bools:
        """Which literals have a gate."""
        return self.gate_of >= 0

    @cached_property
    def disjunctive(self) -> Bools:
        """Which literals are not kept, and true when any of some others is."""
        return self._shaped(self.gates.is_clause, self.gates.is_conjunction)

    @cached_property
    def conjunctive(self) -> Bools:
        """Which literals are not kept, and true when all of some others are."""
        return self._shaped(self.gates.is_conjunction, self.gates.is_clause)

    def _shaped(self, plain: Bools, negated: Bools) -> Bools:
        shaped = np.column_stack(
            [
                np.append(plain, False)[self.gate_of[::2]],
                np.append(negated, False)[self.gate_of[1::2]],
            ]
        )
        return np.asarray((shaped & ~self.kept[:, np.newaxis]).ravel())

    def definitions(self, literals: Ints) -> Sums:
        """For each literal of a gate, the row that holds when it does."""
        return self.gates.take(self.gate_of[literals]).negated(is_negative(literals))

    def integers(self, plain: Bools) -> Integers:
        """The integers that the gates of the `plain` nodes test."""
        outputs = np.flatnonzero(plain & self.gated[::2])
        gates = Gates(
            self.definitions(literal_of(outputs)), outputs, self.source_of(literal_of(outputs))
        )
        return Integers.of(Network(gates, ~plain), Sums.join([]))

    def source_of(self, literals: Ints) -> Ints:
        return self.sources[self.gate_of[literals]]

    def with_bits(self, count: int) -> tuple[OneWayNetwork, Ints]:
        """This network with more free nodes, and their literals."""
        gate_of = np.concatenate([self.gate_of, np.full(2 * count, -1)])
        kept = np.concatenate([self.kept, np.zeros(count, bool)])
        return replace(self, gate_of=gate_of, kept=kept), literal_of(
            np.arange(self.size, len(kept))
        )

    def with_gates(self, gates: Sums, sources: Ints) -> tuple[OneWayNetwork, Ints]:
        """This network with a node more for each gate, and their literals."""
        network, literals = self.with_bits(len(gates))
        both = np.column_stack([literals, negate(literals)])
        return network.redefined(both, gates, sources), literals

    def redefined(self, literals: Ints, gates: Sums, sources: Ints) -> OneWayNetwork:
        """This network with a new gate for each row of a table of literals."""
        gate_of = self.gate_of.copy()
        gate_of[literals] = len(self.gates) + np.arange(len(gates))[:, np.newaxis]
        joined = Sums.join([self.gates, gates.tidy()])
        return OneWayNetwork(joined, np.concatenate([self.sources, sources]), gate_of, self.kept)

    def keeping(self, nodes: Bools) -> OneWayNetwork:
        return replace(self, kept=self.kept | nodes)

    def cut_nodes(self, nodes: Bools) -> Bools:
        """Those of these gates that cut every path among them.

        Left out is a conjunction that reads no other: usually a rule's body, which needs no spin.
        """
        conjunctions = nodes & self.conjunctive[::2]
        outputs = np.flatnonzero(conjunctions)
        bodies = self.definitions(literal_of(outputs))
        cut_nodes = nodes.copy()
        cut_nodes[outputs] = bodies.count(conjunctions[node_of(bodies.literals)]) > 0
        return cut_nodes

    def wanted(self, literals: Ints) -> Bools:
        """Which literals are among these, or help to make one of them true."""
        gated = np.flatnonzero(self.gated)
        return wanted(self.size, gated, self.definitions(gated), literals)
