"""Solving one model in one piece: which search runs, and how it ends."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.encode.model import Model
from qdl.executors import SERIAL, Executor
from qdl.executors.clock import Stopped
from qdl.search.native import anneal
from qdl.search.outcome import Outcome
from qdl.search.run import Run
from qdl.search.samplers.ground_states import ground_state
from qdl.search.settings import Progress, Settings
from qdl.search.strategies import STRATEGY

if TYPE_CHECKING:
    from qdl.search.devices.annealer import Device


def solve_whole(
    model: Model,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor = SERIAL,
    progress: Progress | None = None,
) -> Outcome:
    """Run the search that the settings name on the whole of a model."""
    if settings.embedding and model.size:
        from qdl.search.devices.annealer import Annealer, Device

        return solve_on(Device(Annealer(settings, executor)), model, seed, progress)
    run = Run(model, settings, seed, executor, progress)
    try:
        _search(run)
    except Stopped:
        pass
    except KeyboardInterrupt:
        run.clock.interrupted = True
    return Outcome.of(run)


def _search(run: Run) -> None:
    model, settings = run.model, run.settings
    constraints = model.constraints
    if constraints is not None and (settings.sampler == "exact" or not constraints.choices):
        from qdl.search.exact import solve_exactly

        solve_exactly(constraints, run)
    elif settings.sampler == "native":
        anneal(run)
    elif settings.sampler == "exact" or not model.size:
        state = ground_state(model.ising, settings.exact_seconds, model.penalties)
        run.count_reads(1)
        run.offer(state.spins[np.newaxis], found_by=state.solver if model.size else "presolve")
        run.proved = state.proved
    else:
        STRATEGY[settings.strategy](model, run)


def solve_on(
    device: Device, model: Model, seed: np.random.SeedSequence, progress: Progress | None = None
) -> Outcome:
    """Run the strategy with a device as its sampler, so that all rounds share one embedding."""
    settings = device.annealer.settings
    if settings.sampler == "exact":  # of the physical model, which proves nothing of this one
        settings = replace(settings, strategy="single", reads=1)
    settings = replace(settings, sampler=device, embedding=None)
    outcome = solve_whole(model, settings, seed, SERIAL, progress)
    if device.annealer.solver and model.size:
        outcome = outcome.credited_to(device.annealer.solver)
    return replace(outcome, device=device.report(), calls=device.calls)
