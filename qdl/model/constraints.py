"""The constraint model: choices, groups, integers, definitions, rows and costs.

Node 0 is true, the next `choices` nodes are free, and each later one has a definition. So the
choices settle every node.

An origin is the number of a rule of the ground program, or for a cost the number of an entry of
its objective. It is -1 where no single one is to blame.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints, Ragged
from qdl.model.costs import Costs
from qdl.model.gates import Gates, Network
from qdl.model.integers import Integers
from qdl.model.literals import literal_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Groups(Ragged):
    """At most one literal of each group is true, and exactly one where `exact`.

    The literals are those of distinct choices. Groups may overlap, as a permutation's do.
    """

    starts: Ints
    literals: Ints
    exact: Bools
    origins: Ints

    @cached_property
    def members(self) -> Sums:
        """For each group, the clause of its literals."""
        return Sums.lists(self.starts, self.literals)


@dataclass(frozen=True, eq=False)
class Definitions:
    """Gate `g` defines the node `1 + choices + g`, which is true when the gate's row holds.

    A gate reads earlier nodes, and the positive literals of its own loop. The gates of a loop are
    consecutive, and take their least fixpoint.
    """

    gates: Sums
    loops: Ints
    """The label of each gate's loop, or -1."""
    origins: Ints

    def __len__(self) -> int:
        return len(self.gates)


@dataclass(frozen=True, eq=False)
class Rows(Ragged):
    """`low <= sum(coefficients * nodes) <= high`, with no node twice in a row, and never node 0.

    A side that does not bind is the least or the most that the sum can be.
    """

    starts: Ints
    nodes: Ints
    coefficients: Ints
    low: Ints
    high: Ints
    origins: Ints

    def sides(self) -> tuple[Sums, Ints]:
        """The sides that bind, the lower ones first, and the row of each."""
        literals = literal_of(self.nodes)
        lower = Sums.signed(self.starts, literals, self.coefficients, self.low)
        upper = Sums.signed(self.starts, literals, -self.coefficients, -self.high)
        both = Sums.join([lower, upper])
        return both.where(both.bounds > 0), np.tile(np.arange(len(self)), 2)[both.bounds > 0]


@dataclass(frozen=True, eq=False)
class ConstraintModel:
    """A solution is a setting of the choices under which every group and every row holds.

    Solutions and stable models correspond one to one, at the same cost.
    """

    choices: int
    groups: Groups
    definitions: Definitions
    rows: Rows
    costs: Costs
    atoms: Ints
    """The literal of each atom of the ground program.

    A definition that no row or cost depends on is there for these alone, and needs no search.
    """

    @property
    def size(self) -> int:
        """The number of nodes."""
        return 1 + self.choices + len(self.definitions)

    @cached_property
    def loops(self) -> Ints:
        """The loop of each node, or -1."""
        return np.concatenate([np.full(1 + self.choices, -1), self.definitions.loops])

    @cached_property
    def network(self) -> Network:
        outputs = np.arange(1 + self.choices, self.size)
        gates = Gates(self.definitions.gates, outputs, self.definitions.origins)
        return Network(gates, self.loops >= 0)

    @cached_property
    def integers(self) -> Integers:
        members = self.groups.members
        required = members.at_most_one(), members.where(self.groups.exact), self.rows.sides()[0]
        return Integers.of(self.network, Sums.join(required))
