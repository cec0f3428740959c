"""Random numbers from the state's own generator, so that a seed reproduces a read anywhere."""

from __future__ import annotations

import numpy as np

from qdl.search.state.jit import kernel
from qdl.search.state.records import State

GAPS = 4096
"""How many quantiles of the exponential distribution the state holds."""
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HALF = np.uint64(32)


@kernel
def below(s: State, count: int) -> int:
    """From the upper half of a linear congruential generator."""
    s.now.random = s.now.random * _MULTIPLIER + _INCREMENT
    return np.int64(((s.now.random >> _HALF) * np.uint64(count)) >> _HALF)  # type: ignore[return-value]


@kernel
def heat(s: State) -> float:
    """A rise in energy that Metropolis's rule would just accept."""
    allowed: float = s.now.temperature * s.gaps[below(s, GAPS)]
    return allowed


@kernel
def uniform(s: State) -> float:
    return below(s, 2**30) / 2**30
