"""Two ways to weigh the gates for the next round, given the gates that the last read violated.

Under any positive weights, a ground state that violates no gate is the least model. So weights are
free to serve the sampler, and what they are cannot make an answer wrong.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from qdl.arrays import Bools, Floats, run_starts
from qdl.encode.weights import reach_bounds
from qdl.ground.clauses import Clauses

_LARGEST_FACTOR = 2.0**16  # a sampler that keeps failing must not drive the weights to infinity


class Weighting(ABC):
    """Weights for all of a model's gates, which learn from reads."""

    @abstractmethod
    def weights(self) -> Floats: ...

    @abstractmethod
    def violated(self, gates: Bools) -> None:
        """The round's best read violated these gates."""

    @abstractmethod
    def trapped(self) -> None:
        """The round's reads violated nothing, yet held unfounded atoms and showed none false."""


class Strong(Weighting):
    """The compiled weights, raised against the field for as long as reads violate gates.

    One read can follow a derivation of any depth, but a cycle can hold itself up against the field.
    """

    def __init__(self, compiled: Floats) -> None:
        self._compiled = compiled
        self._factors = np.ones(len(compiled))

    def weights(self) -> Floats:
        return self._compiled * self._factors

    def violated(self, gates: Bools) -> None:
        # Raising the violated gates alone would move each violation to the gate next door.
        self._factors = np.minimum(np.where(gates, 4, 2) * self._factors, _LARGEST_FACTOR)

    def trapped(self) -> None:
        self._factors = np.sqrt(self._factors)


class Weak(Weighting):
    """Weights too small to hold any atom against the field, except on gates that were violated.

    No unfounded set holds, however it is tied, but a read adds only about one step of derivation.
    """

    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses
        # All gates into one head together cost 1/2 when violated, and a true head costs 1.
        self._floor = 1 / (8 * np.bincount(clauses.head)[clauses.head])
        self._factors = np.zeros(len(clauses))

    def weights(self) -> Floats:
        # A raised gate must outweigh the raised gates that depend on it, or they would break it.
        reach = reach_bounds(self._clauses.select(self._factors > 0))
        weights: Floats = self._floor + self._factors * reach[self._clauses.head]
        return weights

    def violated(self, gates: Bools) -> None:
        # One gate a head is enough. Each further one only pulls on its body.
        chosen = np.flatnonzero(gates)
        chosen = chosen[np.lexsort((-self._factors[chosen], self._clauses.head[chosen]))]
        chosen = chosen[run_starts(self._clauses.head[chosen])]
        self._factors[chosen] = np.clip(2 * self._factors[chosen], 1, _LARGEST_FACTOR)

    def trapped(self) -> None:
        self._factors[:] = 0
