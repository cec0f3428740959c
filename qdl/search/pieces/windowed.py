"""A connected model that is larger than the sampler or the chip: nothing but windows."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.choices import DEVICE_CALLS, WINDOW_CALLS
from qdl.encode.model import Model
from qdl.executors import Executor
from qdl.executors.clock import Stopped
from qdl.hardware.composites import keeps_its_chains
from qdl.search.outcome import Outcome
from qdl.search.result import DeviceReport
from qdl.search.run import Run
from qdl.search.settings import Progress, Settings

if TYPE_CHECKING:
    from qdl.search.windows.sampling import WindowSampler

_METERED_READS = 10  # in a call: a read costs a device far less than being programmed does


def takes_windows(model: Model, settings: Settings) -> bool:
    """A window keeps no proof for `exact`, and is not the compiled model that `single` asks for."""
    choices = model.constraints is not None and model.constraints.choices > 0
    sampled = settings.sampler not in ("exact", "native")
    return choices and sampled and settings.strategy == "adaptive"


def solve_by_windows(
    model: Model,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor,
    progress: Progress | None,
) -> Outcome:
    from qdl.search.devices.tiles import Tiles
    from qdl.search.windows.walks import Walks

    assert model.constraints is not None
    settings = settings if settings.open_ended(model) else _with_budget(settings)
    sampler = _sampler(settings, model.size)
    run = Run(model, settings, seed, executor, progress)
    walks = Walks(run, model.constraints, sampler)
    try:
        with suppress(Stopped):
            while not run.finished:
                walks.advance()
    except KeyboardInterrupt:
        run.clock.interrupted = True
    outcome = replace(Outcome.of(run), windows=sum(part.windows for part in walks.slices))
    devices = [part.sampler.device for part in walks.slices if isinstance(part.sampler, Tiles)]
    if not (merged := DeviceReport.merged(device.report() for device in devices)):
        return outcome
    first = devices[0].report()  # every walk has the same cliques
    return replace(outcome, device=replace(merged, spins=first.spins, qubits=first.qubits))


def _with_budget(settings: Settings) -> Settings:
    """With a number of reads, and of calls where they are scarce."""
    scarce = settings.metered or settings.chip is not None
    calls = settings.max_calls or (DEVICE_CALLS if scarce else None)
    reads = (calls or WINDOW_CALLS) * (_METERED_READS if settings.metered else 1)
    return replace(settings, max_calls=calls, reads=settings.reads or reads)


def _sampler(settings: Settings, spins: int) -> WindowSampler:
    from qdl.hardware.qpu import Embedder
    from qdl.search.devices.tiles import Tiles
    from qdl.search.windows.sampling import WINDOW, WindowSampler

    if settings.chip is not None:
        return Tiles(settings, spins)
    size = min(settings.max_spins or spins, WINDOW)
    if isinstance(stack := settings.sampler, Embedder) and keeps_its_chains(stack):
        clique = Embedder(stack.child, size, np.column_stack(np.triu_indices(size, 1)))
        settings = replace(settings, sampler=clique)
    return WindowSampler(settings, size)
