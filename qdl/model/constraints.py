"""The constraint model: choices, groups, definitions, rows and costs.

Node `n` has the literals `2n` and `2n + 1`, its negation. Node 0 is true, the next `choices` nodes
are free, and each later one has a definition. So the choices settle every node.

An origin is the number of a rule of the ground program, or for a cost the number of an entry of
its objective. It is -1 where no single one is to blame.
"""

from __future__ import annotations

from dataclasses import dataclass

from qdl.arrays import Bools, Ints, Ragged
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


@dataclass(frozen=True, eq=False)
class Costs:
    """Term `i` adds `weights[i]`, of either sign, when `first[i]` and `second[i]` are both true.

    Both are literals; `second` is the true one, 0, for a term on one bit. Level 0 matters most.
    """

    first: Ints
    second: Ints
    weights: Ints
    levels: Ints
    origins: Ints
    constants: Ints
    """What every solution pays, for each level of the ground program's objective."""

    def __len__(self) -> int:
        return len(self.weights)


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
