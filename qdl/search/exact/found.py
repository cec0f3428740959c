"""What an exact solver reports."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from qdl.arrays import Bools


@dataclass(frozen=True, eq=False)
class Found:
    """A solution and its cost; or, with neither and `optimal`, that there is none."""

    choices: Bools | None = None
    cost: tuple[int, ...] | None = None
    optimal: bool = False
    """Whether none is cheaper, apart from those that were reported as optimal before."""


Report = Callable[[Found], None]
