"""The form that presolve works on: nodes that keep their numbers, gates, requirements and costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints, marks
from qdl.model.costs import Costs, netted
from qdl.model.exclusions import Exclusions
from qdl.model.gates import Gates, Network
from qdl.model.graphs import components
from qdl.model.integers import Integers
from qdl.model.literals import mapped
from qdl.model.sums import Sums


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
        touched, rows = self.rows.touched_by(image)
        rows = rows.normal()
        rewritten = Required(rows, self.origins[touched]).where(rows.bounds > 0)
        return Required.join([self.where(~touched), rewritten]) if len(rows) else self

    @cached_property
    def exclusions(self) -> Exclusions:
        return Exclusions(self.rows)


@dataclass(frozen=True, eq=False)
class Circuit(Network):
    """A constraint model whose rows are all one-sided, and whose gates are in no order.

    No cycle of gates passes through a negation. Rows are in normal form, and costs are netted.
    """

    free: Bools
    """Which nodes are choices."""
    required: Required
    costs: Costs
    image: Ints
    """The literal that has replaced each node, or its own."""
    idle: tuple[Gates, ...] = ()
    """Gates that no row or cost depends on. They are set aside, and `image` is yet to apply."""

    @property
    def exclusions(self) -> Exclusions:
        return self.required.exclusions

    @cached_property
    def integers(self) -> Integers:
        return Integers.of(self, self.required.rows)

    @cached_property
    def uses(self) -> Ints:
        """How many gates, rows and cost terms mention the node of each literal."""
        read = [self.gates.rows.literals, *self._roots]
        return np.repeat(np.bincount(np.concatenate(read) >> 1, minlength=self.size), 2)

    @property
    def _roots(self) -> list[Ints]:
        return [self.required.rows.literals, self.costs.first, self.costs.second]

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
        return Circuit(gates, looped, self.free & ~gone, required, costs, image, self.idle)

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
