"""Gates: nodes that are true when a row holds, and what can be read off their shapes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints
from qdl.model.graphs import components, reachable
from qdl.model.literals import by_literal, is_negative, node_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Gates:
    """The node `outputs[g]` is true when row `g` holds. Cycles take their least fixpoint."""

    rows: Sums
    outputs: Ints
    origins: Ints

    @classmethod
    def join(cls, parts: Sequence[Gates]) -> Gates:
        return cls(
            Sums.join([part.rows for part in parts]),
            np.concatenate([NONE, *(part.outputs for part in parts)]),
            np.concatenate([NONE, *(part.origins for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.outputs)

    def where(self, kept: Bools) -> Gates:
        if kept.all():
            return self
        return Gates(self.rows.where(kept), self.outputs[kept], self.origins[kept])

    def take(self, gates: Ints) -> Gates:
        return Gates(self.rows.take(gates), self.outputs[gates], self.origins[gates])

    def substituted(self, image: Ints) -> Gates:
        """With each input `n` replaced by the literal `image[n]`. The gates that change go last."""
        touched, rows = self.rows.touched_by(image)
        rewritten = Gates(rows.normal(), self.outputs[touched], self.origins[touched])
        return Gates.join([self.where(~touched), rewritten]) if len(rows) else self

    def beneath(self, nodes: Ints, size: int) -> Bools:
        """The gates that these nodes depend on."""
        gate_of = np.full(size, len(self))
        gate_of[self.outputs] = np.arange(len(self))
        starts = np.append(self.rows.starts, self.rows.starts[-1])
        return reachable(starts, gate_of[node_of(self.rows.literals)], gate_of[nodes])[:-1]

    def components(self, size: int) -> tuple[Ints, Bools]:
        """Each node's strong component, numbered from the inputs up, and whether it is a loop."""
        return components(size, node_of(self.rows.literals), self.outputs[self.rows.owners])


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, of which some have gates. A gate is plain if it lies on no loop."""

    gates: Gates
    looped: Bools
    """Which nodes lie on a cycle of gates."""

    @property
    def size(self) -> int:
        return len(self.looped)

    @cached_property
    def gate_of(self) -> Ints:
        """The gate that defines each node, or -1."""
        gates = np.full(self.size, -1, np.int64)
        gates[self.gates.outputs] = np.arange(len(self.gates))
        return gates

    @cached_property
    def plain(self) -> Bools:
        """Which literals belong to plain gates."""
        return by_literal((self.gate_of >= 0) & ~self.looped)

    @cached_property
    def disjunctive(self) -> Bools:
        """Which literals are plain, and true when any of some others is."""
        rows, shaped = self.gates.rows, np.zeros((self.size, 2), bool)
        shaped[self.gates.outputs, 0] = rows.is_clause & (rows.sizes > 0)
        shaped[self.gates.outputs, 1] = rows.is_conjunction & rows.counts & (rows.sizes > 0)
        return shaped.ravel() & self.plain

    @cached_property
    def conjunctive(self) -> Bools:
        """Which literals are plain, and true when all of some others are."""
        return self.disjunctive.reshape(-1, 2)[:, ::-1].ravel()

    @cached_property
    def widths(self) -> Ints:
        """How many inputs the gate of each literal has."""
        return by_literal(np.append(self.gates.rows.sizes, 0)[self.gate_of])

    def definitions(self, literals: Ints) -> Sums:
        """For each literal of a gate, the row that holds when it does."""
        return self.gates.rows.take(self.gate_of[node_of(literals)]).negated(is_negative(literals))

    def origins(self, literals: Ints) -> Ints:
        return np.asarray(self.gates.origins[self.gate_of[node_of(literals)]])
