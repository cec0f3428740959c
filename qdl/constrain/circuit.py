"""The form that presolve works on: nodes that keep their numbers, gates, requirements and costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.constrain.model import Costs
from qdl.constrain.sums import NONE, Sums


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
        return Gates(self.rows.where(kept), self.outputs[kept], self.origins[kept])


@dataclass(frozen=True, eq=False)
class Required:
    """Rows that every solution satisfies."""

    rows: Sums
    origins: Ints

    @classmethod
    def join(cls, parts: Sequence[Required]) -> Required:
        origins = np.concatenate([NONE, *(part.origins for part in parts)])
        return cls(Sums.join([part.rows for part in parts]), origins)

    def __len__(self) -> int:
        return len(self.origins)

    def where(self, kept: Bools) -> Required:
        return Required(self.rows.where(kept), self.origins[kept])


@dataclass(frozen=True, eq=False)
class Circuit:
    """A constraint model whose rows are all one-sided, and whose gates are in no order.

    A node that is neither free nor a gate's output has been replaced, and nothing mentions it.
    No cycle of gates passes through a negation.
    """

    free: Bools
    """Which nodes are choices."""
    gates: Gates
    required: Required
    costs: Costs
    atoms: Ints
    """The literal of each atom of the ground program."""
    looped: Bools
    """The nodes that may lie on a cycle of gates."""

    @property
    def size(self) -> int:
        return len(self.free)

    @cached_property
    def gate_of(self) -> Ints:
        """The gate that defines each node, or -1."""
        gates = np.full(self.size, -1, np.int64)
        gates[self.gates.outputs] = np.arange(len(self.gates))
        return gates

    @cached_property
    def plain(self) -> Bools:
        """Which literals belong to gates that lie on no cycle."""
        return np.repeat((self.gate_of >= 0) & ~self.looped, 2)

    @cached_property
    def disjunctive(self) -> Bools:
        """Which literals are plain, and true when any of some others is."""
        shaped = np.zeros((self.size, 2), bool)
        shaped[self.gates.outputs, 0] = self.gates.rows.is_clause
        shaped[self.gates.outputs, 1] = self.gates.rows.is_conjunction
        return shaped.ravel() & self.plain

    @cached_property
    def conjunctive(self) -> Bools:
        """Which literals are plain, and true when all of some others are."""
        return self.disjunctive.reshape(-1, 2)[:, ::-1].ravel()

    def definitions(self, literals: Ints) -> Sums:
        """For each literal of a gate, the row that holds when it does."""
        return self.gates.rows.take(self.gate_of[literals >> 1]).negated((literals & 1) == 1)

    def identity(self) -> Ints:
        """The positive literal of each node."""
        return 2 * np.arange(self.size)

    def substituted(self, image: Ints) -> Circuit:
        """Each node replaced by the literal `image[node]`; those that move lose their gates."""
        gone = image != self.identity()
        literals, moved = np.column_stack([image, image ^ 1]).ravel(), np.repeat(gone, 2)
        gates, costs = self.gates.where(~gone[self.gates.outputs]), self.costs
        rows = self.required.rows.substituted(literals, moved)
        return Circuit(
            free=self.free & ~gone,
            gates=replace(gates, rows=gates.rows.substituted(literals, moved)),
            required=Required(rows, self.required.origins).where(rows.bounds > 0),
            costs=replace(costs, first=literals[costs.first], second=literals[costs.second]),
            atoms=literals[self.atoms],
            looped=self.looped & ~gone,
        )
