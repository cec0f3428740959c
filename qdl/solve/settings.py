"""How a model is to be solved."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

from qdl.choices import READS, SAMPLERS, STRATEGIES, SWEEPS, TIME_LIMIT
from qdl.errors import QdlError, require_choice, require_count, require_time_limit

if TYPE_CHECKING:
    import dimod

    from qdl.hardware.chips import Chip
    from qdl.hardware.embedding import Embedding


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `solve` that apply to each piece alike."""

    sampler: str | dimod.Sampler = "sa"
    strategy: str = "adaptive"
    reads: int = READS
    sweeps: int = SWEEPS
    time_limit: float = TIME_LIMIT
    max_spins: int | None = None
    chip: Chip | None = None
    """The device's working graph, if the model is to be embedded."""
    embedding: Embedding | None = None
    """That of the whole model on `chip`, once there is one."""
    noise: float = 0.0
    chain_strength: float = 1.0

    def __post_init__(self) -> None:
        if not hasattr(self.sampler, "sample"):
            require_choice("sampler", self.sampler, SAMPLERS)
        require_choice("strategy", self.strategy, STRATEGIES)
        require_count("reads", self.reads)
        require_count("sweeps", self.sweeps)
        if self.max_spins is not None:
            require_count("max_spins", self.max_spins)
        require_time_limit(self.time_limit)
        if not (isinstance(self.noise, Real) and 0 <= self.noise <= 1000):
            raise QdlError(f"the noise must be a number from 0 to 1,000, not {self.noise!r}")
        if not (isinstance(self.chain_strength, Real) and 1e-6 <= self.chain_strength <= 1e6):
            raise QdlError(
                f"the chain strength must be a factor from 1e-6 to 1e6, not {self.chain_strength!r}"
            )
