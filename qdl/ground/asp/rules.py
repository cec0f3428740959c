"""The columns of a ground answer set program: bodies, rules and the objective."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints, Ragged, offsets, ranges, segment_sums

CONSTRAINT = -1
"""The head of a rule whose body must not hold."""


@dataclass(frozen=True, eq=False)
class Bodies(Ragged):
    """Body `i` holds when the weights of its true literals sum to `bounds[i]` or more.

    Its literals are the entries `starts[i]:starts[i + 1]` of `atoms`, `negated` and `weights`.
    Weights are positive. A conjunction has unit weights and its length as its bound. An atom
    may occur in a body more than once, under either sign.
    """

    starts: Ints
    atoms: Ints
    negated: Bools
    weights: Ints
    bounds: Ints

    @classmethod
    def conjunctions(cls, sizes: Ints, atoms: Ints, negated: Bools) -> Bodies:
        return cls(offsets(sizes), atoms, negated, np.ones(len(atoms), np.int64), sizes)

    @cached_property
    def conjunctive(self) -> Bools:
        """Which bodies need every one of their literals, the empty true body included."""
        return np.equal(segment_sums(self.weights, self.starts), self.bounds)

    def hold(self, true: Bools) -> Bools:
        """Which bodies an assignment satisfies."""
        gained = self.weights * (true[self.atoms] != self.negated)
        return segment_sums(gained, self.starts) >= self.bounds

    def take(self, bodies: Ints) -> Bodies:
        sizes = self.sizes[bodies]
        kept = ranges(self.starts[bodies], sizes)
        literals = self.atoms[kept], self.negated[kept], self.weights[kept]
        return Bodies(offsets(sizes), *literals, self.bounds[bodies])

    def __add__(self, other: Bodies) -> Bodies:
        return Bodies(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.atoms, other.atoms]),
            np.concatenate([self.negated, other.negated]),
            np.concatenate([self.weights, other.weights]),
            np.concatenate([self.bounds, other.bounds]),
        )


@dataclass(frozen=True, eq=False)
class Rules:
    """Rule `i` is `heads[i] :- body.`, or `{heads[i]} :- body.` where `choice[i]`.

    `bodies[i]` numbers its body. The heads of one choice rule share a body.
    """

    heads: Ints
    """An atom, or `CONSTRAINT`."""
    bodies: Ints
    choice: Bools

    def __len__(self) -> int:
        return len(self.heads)


@dataclass(frozen=True, eq=False)
class Objective:
    """Literal `i`, when true, adds `weights[i]` to the cost at level `levels[i]`.

    Level 0 is the most important. Weights have either sign, literals may repeat, and a level
    may be empty.
    """

    priorities: Ints
    """The priority of each level as the program wrote it, in descending order."""
    levels: Ints
    atoms: Ints
    negated: Bools
    weights: Ints
    decimals: tuple[int, ...] = ()
    """The weights of level `i` are the user's times `10 ** decimals[i]`. Empty if all are whole."""

    def cost(self, true: Bools) -> tuple[int, ...]:
        totals = np.zeros(len(self.priorities), np.int64)
        np.add.at(totals, self.levels, self.weights * (true[self.atoms] != self.negated))
        return tuple(totals.tolist())
