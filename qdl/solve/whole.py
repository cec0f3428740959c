"""Solving one model in one piece: which search runs, and how it ends."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.encode.model import Model
from qdl.errors import QdlError
from qdl.executors import SERIAL, Executor
from qdl.executors.clock import Stopped
from qdl.solve.outcome import Outcome
from qdl.solve.run import Run
from qdl.solve.samplers.ground_states import ground_state
from qdl.solve.settings import Progress, Settings
from qdl.solve.strategies import STRATEGY

if TYPE_CHECKING:
    from qdl.solve.devices.annealer import Device


def solve_whole(
    model: Model,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor = SERIAL,
    progress: Progress | None = None,
) -> Outcome:
    """Run the search that the settings name on the whole of a model."""
    if settings.embedding and model.size:
        from qdl.solve.devices.annealer import Annealer, Device

        return solve_on(Device(Annealer(settings, executor)), model, seed, progress)
    run, proved = Run(model, settings, seed, executor, progress), False
    try:
        proved = _search(run)
    except Stopped:
        pass
    except KeyboardInterrupt:
        run.clock.interrupted = True
    return Outcome.of(run, proved=proved)


def _search(run: Run) -> bool:
    """Returns whether it is proved that nothing better remains."""
    model, settings = run.model, run.settings
    if settings.sampler == "exact" or not model.size:
        state = ground_state(model.ising, settings.exact_seconds, model.penalties)
        run.count_reads(1)
        run.offer(state.spins[np.newaxis])
        return state.proved
    if settings.sampler == "native":
        raise QdlError("the native annealer is not built yet")
    STRATEGY[settings.strategy](model, run)
    return False


def solve_on(
    device: Device, model: Model, seed: np.random.SeedSequence, progress: Progress | None = None
) -> Outcome:
    """Run the strategy with a device as its sampler, so that all rounds share one embedding."""
    settings = device.annealer.settings
    if settings.sampler == "exact":  # of the physical model, which proves nothing of this one
        settings = replace(settings, strategy="single", reads=1)
    settings = replace(settings, sampler=device, embedding=None)
    outcome = solve_whole(model, settings, seed, SERIAL, progress)
    return replace(outcome, device=device.report())
