"""The model while presolve works on it. Nodes keep their numbers, and only `edits` change it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints
from qdl.model.costs import Costs
from qdl.model.exclusions import Exclusions
from qdl.model.gates import Gates, Network
from qdl.model.integers import Integers
from qdl.model.literals import by_literal, node_of
from qdl.model.proof.log import Log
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
    log: Log | None = None
    """Where the edits record their proofs, if a proof is wanted."""

    @property
    def exclusions(self) -> Exclusions:
        return self.required.exclusions

    @cached_property
    def integers(self) -> Integers:
        return Integers.of(self, self.required.rows)

    @cached_property
    def uses(self) -> Ints:
        """How many gates, rows and cost terms mention the node of each literal."""
        read = node_of(np.append(self.gates.rows.literals, self.roots))
        return by_literal(np.bincount(read, minlength=self.size))

    @property
    def roots(self) -> Ints:
        """The literals that the rows and the costs mention."""
        return np.concatenate([self.required.rows.literals, self.costs.first, self.costs.second])

    @property
    def entries(self) -> int:
        return len(self.gates.rows.literals) + len(self.required.rows.literals)

    def all_gates(self) -> Gates:
        """The gates, with the idle ones brought up to date."""
        return Gates.join([self.gates, Gates.join(self.idle).substituted(self.image)])
