"""How a model is to be solved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING

from qdl.arrays import Bools
from qdl.choices import SEARCHES, STRATEGIES, SWEEPS, TIME_LIMIT
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.errors import LimitError, QdlError, require_choice, require_count, require_time_limit
from qdl.executors.clock import Clock

if TYPE_CHECKING:
    import dimod

    from qdl.hardware.chips import Chip
    from qdl.hardware.embedding import Embedding

Progress = Callable[[str], None]
"""Takes one line on how the work stands."""

_MOST_SWEEPS = 2**31 - 1  # Ocean's samplers count them in 32 bits
_AFTER_EMBEDDING = 30.0  # the most seconds that a search for an embedding leaves for sampling


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `solve` that apply to each piece alike."""

    sampler: str | dimod.Sampler = "sa"
    strategy: str = "adaptive"
    reads: int | None = None
    """`None` leaves the number to the search, or to the clock."""
    sweeps: int = SWEEPS
    time_limit: float | None = None
    clock: Clock = field(default_factory=Clock)
    """Once `started`, it stops at the time limit."""
    start: Bools | None = None
    """The truth of each ground atom in a plan to begin from. It may break rules."""
    answers: int | None = None
    bound: bool = False
    max_spins: int | None = None
    max_calls: int | None = None
    """The most calls to the sampler, or times that a device is programmed."""
    jobs: int | None = None
    without: frozenset[str] = frozenset()
    """For benchmarks: the moves and starts that `native` is to do without."""
    work: int | None = None
    """For benchmarks: how much work `native` does, where it would judge that for itself."""
    chip: Chip | None = None
    """The device's working graph, if the model is to be embedded."""
    embedding: Embedding | None = None
    """That of the whole model on `chip`, once there is one."""
    noise: float = 0.0
    chain_strength: float = 1.0
    metered: bool = False
    """Whether reads are paid for, as a real device's are."""

    def __post_init__(self) -> None:
        if not hasattr(self.sampler, "sample"):
            require_choice("sampler", self.sampler, SEARCHES)
        require_choice("strategy", self.strategy, STRATEGIES)
        require_count("sweeps", self.sweeps)
        if self.sweeps > _MOST_SWEEPS:
            raise LimitError(f"--sweeps can be at most {_MOST_SWEEPS}, not {self.sweeps}")
        for name in ("reads", "answers", "max_spins", "max_calls"):
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name))
        if self.time_limit is not None:
            require_time_limit(self.time_limit)
        if not (isinstance(self.noise, Real) and 0 <= self.noise <= 1000):
            raise QdlError(f"the noise must be a number from 0 to 1,000, not {self.noise!r}")
        if not (isinstance(self.chain_strength, Real) and 1e-6 <= self.chain_strength <= 1e6):
            raise QdlError(
                f"the chain strength must be a factor from 1e-6 to 1e6, not {self.chain_strength!r}"
            )

    def started(self) -> Settings:
        """These settings, with a clock that starts now."""
        return replace(self, clock=Clock.of(self.time_limit))

    @property
    def sampler_name(self) -> str:
        return self.sampler if isinstance(self.sampler, str) else type(self.sampler).__name__

    def open_ended(self, model: Model) -> bool:
        """Whether the clock ends the search, and no number of reads."""
        timed = self.reads is None and self.clock.limited and not self.metered
        return timed and not isinstance(model, HornModel)

    @property
    def exact_seconds(self) -> float:
        """How long an exact solver may take from now. Unlike sampling, it has a default limit."""
        return TIME_LIMIT if self.time_limit is None else self.clock.left

    @property
    def embedding_seconds(self) -> float:
        """How long a search for an embedding may take from now."""
        if self.time_limit is None:
            return TIME_LIMIT
        return self.clock.left - min(self.clock.left / 4, _AFTER_EMBEDDING)
