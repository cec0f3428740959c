"""The values that a device can be programmed with, and scaling into them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Floats
from qdl.encode.ising import Ising
from qdl.formats.document import Node

Range = tuple[float, float]

_MARGIN = 1 - 1e-12  # so that rounding cannot carry a value past its limit


@dataclass(frozen=True)
class Ranges:
    """Named as D-Wave's solver properties are. The defaults are those of Advantage."""

    h_range: Range = (-4.0, 4.0)
    j_range: Range = (-1.0, 1.0)
    extended_j_range: Range = (-2.0, 1.0)
    """Used for the couplers inside chains alone."""
    per_qubit_coupling_range: Range | None = (-18.0, 15.0)
    per_group_coupling_range: Range | None = None

    @classmethod
    def from_properties(cls, properties: Node, usual: Ranges) -> Ranges:
        """A solver's own ranges, or the `usual` ones if it states none."""
        stated = {key: _range(properties[key]) for key in vars(usual) if key in properties}
        if not stated:
            return usual
        j_range = stated.get("j_range", usual.j_range)
        return cls(
            stated.get("h_range", usual.h_range),
            j_range,
            stated.get("extended_j_range", j_range),
            stated.get("per_qubit_coupling_range"),
            stated.get("per_group_coupling_range"),
        )

    def scale(self, ising: Ising, in_chain: Bools) -> float:
        """The largest factor that keeps a physical model within every range."""

        def summed(couplings: Floats) -> Floats:
            ends = np.concatenate([ising.lower, ising.upper])
            return np.bincount(ends, np.tile(couplings, 2), ising.size).astype(np.float64)

        limits = [
            (ising.fields, self.h_range),
            (ising.couplings[~in_chain], self.j_range),
            (ising.couplings[in_chain], self.extended_j_range),
            (summed(ising.couplings), self.per_qubit_coupling_range),
            # A group is a subset of one qubit's couplers, so its sum lies between these two.
            (summed(np.minimum(ising.couplings, 0)), self.per_group_coupling_range),
            (summed(np.maximum(ising.couplings, 0)), self.per_group_coupling_range),
        ]
        excess = max(
            max(values.min(initial=0) / bounds[0], values.max(initial=0) / bounds[1])
            for values, bounds in limits
            if bounds
        )
        return float(_MARGIN / excess) if excess else 1.0


def _range(node: Node) -> Range:
    low, high = node.floats(2).tolist()
    node.require(low < 0 < high, "must run from a negative number to a positive one")
    return low, high
