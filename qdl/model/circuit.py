"""The form that presolve works on: nodes that keep their numbers, gates, requirements and costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints, marks
from qdl.model.constraints import Costs
from qdl.model.costs import netted
from qdl.model.exclusions import Exclusions
from qdl.model.graphs import components, reachable
from qdl.model.literals import mapped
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

    def substituted(self, image: Ints) -> Gates:
        touched, rows = _substitute(self.rows, image)
        rewritten = Gates(rows, self.outputs[touched], self.origins[touched])
        return Gates.join([self.where(~touched), rewritten]) if len(rows) else self

    def beneath(self, nodes: Ints, size: int) -> Bools:
        """The gates that these nodes depend on."""
        gate_of = np.full(size, len(self))
        gate_of[self.outputs] = np.arange(len(self))
        starts = np.append(self.rows.starts, self.rows.starts[-1])
        return reachable(starts, gate_of[self.rows.literals >> 1], gate_of[nodes])[:-1]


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
        return self if kept.all() else Required(self.rows.where(kept), self.origins[kept])

    def substituted(self, image: Ints) -> Required:
        touched, rows = _substitute(self.rows, image)
        rewritten = Required(rows, self.origins[touched]).where(rows.bounds > 0)
        return Required.join([self.where(~touched), rewritten]) if len(rows) else self

    @cached_property
    def exclusions(self) -> Exclusions:
        return Exclusions(self.rows)


def _substitute(rows: Sums, image: Ints) -> tuple[Bools, Sums]:
    """The rows that mention a node that moves, and what becomes of them."""
    touched = rows.count((image != 2 * np.arange(len(image)))[rows.literals >> 1]) > 0
    rows = rows.where(touched)
    return touched, replace(rows, literals=mapped(image, rows.literals)).normal()


@dataclass(frozen=True, eq=False)
class Circuit:
    """A constraint model whose rows are all one-sided, and whose gates are in no order.

    No cycle of gates passes through a negation. Rows are in normal form, and costs are netted.
    """

    free: Bools
    """Which nodes are choices."""
    looped: Bools
    """Which nodes lie on a cycle of gates."""
    gates: Gates
    required: Required
    costs: Costs
    image: Ints
    """The literal that has replaced each node, or its own."""
    idle: tuple[Gates, ...] = ()
    """Gates that no row or cost depends on. They are set aside, and `image` is yet to apply."""

    @property
    def size(self) -> int:
        return len(self.free)

    @property
    def exclusions(self) -> Exclusions:
        return self.required.exclusions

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
        return np.repeat(np.append(self.gates.rows.sizes, 0)[self.gate_of], 2)

    @cached_property
    def uses(self) -> Ints:
        """How many gates, rows and cost terms mention the node of each literal."""
        read = [self.gates.rows.literals, *self._roots]
        return np.repeat(np.bincount(np.concatenate(read) >> 1, minlength=self.size), 2)

    @property
    def _roots(self) -> list[Ints]:
        return [self.required.rows.literals, self.costs.first, self.costs.second]

    def definitions(self, literals: Ints) -> Sums:
        """For each literal of a gate, the row that holds when it does."""
        return self.gates.rows.take(self.gate_of[literals >> 1]).negated((literals & 1) == 1)

    def origins(self, literals: Ints) -> Ints:
        return np.asarray(self.gates.origins[self.gate_of[literals >> 1]])

    def identity(self) -> Ints:
        """The positive literal of each node."""
        return 2 * np.arange(self.size)

    def requiring(self, dropped: Ints, rows: Sums, origins: Ints) -> Circuit:
        """With some required rows dropped, and others added."""
        rows = rows.normal()
        kept = self.required.where(~marks(len(self.required), dropped))
        added = Required(rows, origins).where(rows.bounds > 0)
        return replace(self, required=Required.join([kept, added]))

    def dropping(self, dropped: Ints) -> Circuit:
        return replace(self, required=self.required.where(~marks(len(self.required), dropped)))

    def redefining(self, literals: Ints, rows: Sums) -> Circuit:
        """With each of these plain literals true when its new row holds."""
        kept = self.gates.where(~marks(len(self.gates), self.gate_of[literals >> 1]))
        rows = rows.normal().negated(literals & 1 == 1)
        return replace(
            self, gates=Gates.join([kept, Gates(rows, literals >> 1, self.origins(literals))])
        )

    def defining(self, rows: Sums, origins: Ints) -> tuple[Circuit, Ints]:
        """With a new plain gate for each row; and their literals."""
        nodes, no = self.size + np.arange(len(rows)), np.zeros(len(rows), bool)
        return replace(
            self,
            free=np.append(self.free, no),
            looped=np.append(self.looped, no),
            gates=Gates.join([self.gates, Gates(rows.normal(), nodes, origins)]),
            image=np.append(self.image, 2 * nodes),
        ), 2 * nodes

    def substituted(self, image: Ints) -> Circuit:
        """Each node replaced by the literal `image[node]`; those that move lose their gates."""
        gone, costs = image != self.identity(), self.costs
        gates = self.gates.where(~gone[self.gates.outputs]).substituted(image)
        if gone[costs.first >> 1].any() or gone[costs.second >> 1].any():
            first, second = mapped(image, costs.first), mapped(image, costs.second)
            costs = netted(replace(costs, first=first, second=second))
        looped = self.looped
        if looped.any():
            inner = gates.where(looped[gates.outputs])
            edges = inner.rows.literals >> 1, inner.outputs[inner.rows.owners]
            _, looped = components(self.size, *edges)
        required, image = self.required.substituted(image), mapped(image, self.image)
        return Circuit(self.free & ~gone, looped, gates, required, costs, image, self.idle)

    def pruned(self) -> Circuit:
        """With the gates that no row or cost depends on set aside."""
        if len(self.gates) == 0:
            return self
        live = self.gates.beneath(np.concatenate(self._roots) >> 1, self.size)
        if live.all():
            return self
        idle = *self.idle, self.gates.where(~live)
        return replace(self, gates=self.gates.where(live), idle=idle)

    def all_gates(self, wanted: Ints) -> Gates:
        """The gates, idle or not, that a row, a cost or one of the wanted literals depends on."""
        gates = Gates.join([self.gates, Gates.join(self.idle).substituted(self.image)])
        return gates.where(gates.beneath(np.concatenate([wanted, *self._roots]) >> 1, self.size))
