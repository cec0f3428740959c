"""The circuit between a ground program and its penalties: gates, requirements and costs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.constrain.sums import NONE, Sums


@dataclass(frozen=True, eq=False)
class Costs:
    """Literal `i`, when true, costs `weights[i]` at level `levels[i]`; level 0 matters most."""

    literals: Ints
    weights: Ints
    levels: Ints


@dataclass(frozen=True, eq=False)
class Circuit:
    """Nodes, some defined by gates, whose best values under the requirements are the answers.

    A node without a gate is free. Every cycle of gates passes through a node that is `read`.
    """

    gates: Sums
    outputs: Ints
    """The node that each gate defines."""
    read: Bools
    """The nodes whose value is a spin's. Other gates are computed, when a sample is decoded."""
    required: Sums
    costs: Costs
    atoms: Ints
    """The literal of each atom of the ground program."""

    @property
    def size(self) -> int:
        return len(self.read)

    @cached_property
    def gate_of(self) -> Ints:
        """The gate that defines each node, or -1."""
        gates = np.full(self.size, -1, np.int64)
        gates[self.outputs] = np.arange(len(self.outputs))
        return gates

    @cached_property
    def computed(self) -> Bools:
        """Which literals belong to computed gates."""
        return np.repeat((self.gate_of >= 0) & ~self.read, 2)

    @cached_property
    def disjunctive(self) -> Bools:
        """Which literals are computed, and true when any of some others is."""
        shaped = np.zeros((self.size, 2), bool)
        shaped[self.outputs, 0] = self.gates.is_clause
        shaped[self.outputs, 1] = self.gates.is_conjunction
        return shaped.ravel() & self.computed

    @cached_property
    def conjunctive(self) -> Bools:
        """Which literals are computed, and true when all of some others are."""
        return self.disjunctive.reshape(-1, 2)[:, ::-1].ravel()

    def definitions(self, literals: Ints) -> Sums:
        """For each literal of a gate, the row that holds when it does."""
        return self.gates.take(self.gate_of[literals >> 1]).negated((literals & 1) == 1)

    @cached_property
    def layers(self) -> list[tuple[Ints, Sums]]:
        """The computed nodes with their gates, each layer reading only the layers before it."""
        waiting = self.computed[::2].copy()
        pending = waiting[self.outputs]
        outputs, gates = self.outputs[pending], self.gates.where(pending)
        layers = []
        while len(outputs):
            ready = gates.count(waiting[gates.literals >> 1]) == 0
            assert ready.any(), "a cycle of gates has no spin"
            layers.append((outputs[ready], gates.where(ready)))
            waiting[outputs[ready]] = False
            outputs, gates = outputs[~ready], gates.where(~ready)
        return layers


def atom_literals(atoms: Ints) -> Ints:
    """Atom `a` starts out as node `a + 1`."""
    return 2 * (atoms + 1)


class Builder:
    """Collects the parts of a circuit whose first nodes are the atoms."""

    def __init__(self, atoms: int) -> None:
        self.atom_count = atoms
        self._size = atoms + 1
        self._gates: list[Sums] = []
        self._outputs = [NONE]
        self._required: list[Sums] = []
        self._read = [NONE]

    def fresh(self, count: int) -> Ints:
        """The literals of new free nodes."""
        self._size += count
        return 2 * np.arange(self._size - count, self._size)

    def define(self, literals: Ints, gates: Sums) -> None:
        self._outputs.append(literals >> 1)
        self._gates.append(gates)

    def gate(self, gates: Sums) -> Ints:
        """The literals of new nodes, each true when its row holds."""
        literals = self.fresh(len(gates))
        self.define(literals, gates)
        return literals

    def require(self, rows: Sums) -> None:
        self._required.append(rows)

    def read(self, literals: Ints) -> None:
        """Give these nodes spins that always tell their value."""
        self._read.append(literals >> 1)

    def finish(self, costs: Costs) -> Circuit:
        read = np.zeros(self._size, bool)
        read[np.concatenate(self._read)] = True
        return Circuit(
            gates=Sums.join([gates.tidy() for gates in self._gates]),
            outputs=np.concatenate(self._outputs),
            read=read,
            required=Sums.join([rows.tidy() for rows in self._required]),
            costs=costs,
            atoms=atom_literals(np.arange(self.atom_count)),
        )
