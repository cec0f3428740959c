"""Which search `--sampler auto` stands for, and where `native` cannot run."""

from __future__ import annotations

from dataclasses import replace

from qdl.encode.model import Model
from qdl.errors import QdlError
from qdl.search.settings import Settings


def choose_search(settings: Settings, model: Model, *, on_device: bool) -> Settings:
    """The settings for this model, with a sampler other than `auto`."""
    obstacle = _against_native(settings, model, on_device)
    if settings.sampler == "auto":
        return replace(settings, sampler="sa" if obstacle or model.tuned else "native")
    if settings.sampler == "native" and obstacle:
        raise QdlError(f"the native annealer {obstacle}; use --sampler sa")
    return settings


def uses_spins(settings: Settings, model: Model, *, on_device: bool) -> bool:
    """Whether the search needs the Ising model, and not the constraint model alone."""
    if settings.sampler == "exact":
        return model.constraints is None or on_device or settings.max_spins is not None
    return choose_search(settings, model, on_device=on_device).sampler != "native"


def _against_native(settings: Settings, model: Model, on_device: bool) -> str | None:
    if model.constraints is None:
        return "moves choices, and positive Datalog has none: it would only evaluate the rules"
    if on_device:
        return "has no spins to put on a device"
    if settings.max_spins is not None:
        return "has no spins for --max-spins to bound"
    if settings.max_calls is not None:
        return "calls no sampler, so --max-calls has nothing to cap"
    if settings.strategy == "single":
        return "does not sample the compiled model, as --strategy single asks"
    return None
