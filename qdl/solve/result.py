"""What solving returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from qdl.ground.program import Answer

Status = Literal["verified", "optimal", "unknown", "unsatisfiable"]


@dataclass(frozen=True)
class Round:
    """One call to the sampler."""

    spins: int
    reads: int
    violations: int
    """The fewest rules that any of its reads violated."""
    dropped: int = 0
    """The atoms that its reads showed to be false, and that later rounds leave out."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The status of a run, and its answer if the checker accepted one."""

    status: Status
    answer: Answer | None = field(default=None, repr=False)
    """The shown atoms, sorted; `None` unless the status is `verified` or `optimal`."""
    cost: list[int] = field(default_factory=list)
    """The objective's value, highest priority first."""
    energy: float | None = None
    """The answer's energy in the compiled model, or that of the nearest miss."""
    reads_used: int = 0
    p_succ: float = 0.0
    """The share of the reads that were an accepted answer at this cost, each on its own."""
    rounds: tuple[Round, ...] = field(default=(), repr=False)
    pieces: int = 1
    depth: int = 1
    """The longest chain of pieces that had to wait for one another."""
    reason: str = ""
    """Why there is no answer."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds what had been found by then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
