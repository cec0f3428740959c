"""How a model is to be solved."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

from qdl.choices import READS, SAMPLERS, STRATEGIES, SWEEPS, TIME_LIMIT
from qdl.errors import QdlError, require_choice

if TYPE_CHECKING:
    import dimod


def require_count(name: str, value: object, least: int = 1) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise QdlError(f"{name} must be a whole number of at least {least}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `solve` that apply to each piece alike."""

    sampler: str | dimod.Sampler = "sa"
    strategy: str = "adaptive"
    reads: int = READS
    sweeps: int = SWEEPS
    time_limit: float = TIME_LIMIT
    max_spins: int | None = None

    def __post_init__(self) -> None:
        if not hasattr(self.sampler, "sample"):
            require_choice("sampler", self.sampler, SAMPLERS)
        require_choice("strategy", self.strategy, STRATEGIES)
        require_count("reads", self.reads)
        require_count("sweeps", self.sweeps)
        if self.max_spins is not None:
            require_count("max_spins", self.max_spins)
        if not self.time_limit > 0:
            raise QdlError(f"the time limit must be above 0 seconds, not {self.time_limit!r}")
