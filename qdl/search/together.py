"""`qdl.solve_together`: several programs on one chip, in the same anneals."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Spins
from qdl.choices import SWEEPS
from qdl.encode.model import Model
from qdl.errors import QdlError, listening, require_count
from qdl.executors import open_executor
from qdl.executors.clock import Stopped
from qdl.hardware.reuse import Saved
from qdl.hardware.search import require_models, search
from qdl.hardware.topology import Topology
from qdl.search.auto import choose_search
from qdl.search.devices.annealer import Annealer, Device, Job
from qdl.search.devices.target import on_target
from qdl.search.outcome import Outcome
from qdl.search.result import Interrupted, Result
from qdl.search.settings import Progress, Settings
from qdl.search.whole import solve_on

if TYPE_CHECKING:
    import dimod


@listening()
def solve_together(
    models: Sequence[Model],
    sampler: str | dimod.Sampler = "auto",
    strategy: str = "adaptive",
    reads: int | None = None,
    sweeps: int = SWEEPS,
    seed: int | None = None,
    *,
    topology: Topology | None = None,
    embedding: Saved | None = None,
    noise: float = 0.0,
    chain_strength: float = 1.0,
    time_limit: float | None = None,
    max_calls: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    """Solve independent models side by side on one device; the arguments are those of `solve`.

    Each model keeps its own weights, scale, strategy and checker, and each anneal carries the
    current round of all that are unfinished. `reads` is the budget of each.
    """
    models = require_models(models, "solve_together")
    for model in models:
        model.warn_if_edited()
    settings = Settings(
        sampler=sampler,
        strategy=strategy,
        reads=reads,
        sweeps=sweeps,
        time_limit=time_limit,
        max_calls=max_calls,
        noise=noise,
        chain_strength=chain_strength,
    )
    settings = choose_search(settings, models[0], on_device=True).started()
    name = settings.sampler_name
    if seed is not None:
        require_count("the seed", seed, least=0)
    root = np.random.SeedSequence(seed)
    with (
        on_target(settings, models, topology, embedding) as (settings, models),
        open_executor(jobs, scheduler) as executor,
    ):
        if settings.chip is None:
            raise QdlError("programs share a device; add --topology, --embedding or --sampler qpu")
        if progress:
            progress(f"embedding on {settings.chip.name}")
        placed = settings.embedding or search(
            models, settings.chip, root, settings.embedding_seconds, executor
        )
        annealer = Annealer(replace(settings, embedding=placed), executor)
        outcomes = _in_step(models, annealer, root.spawn(len(models)), progress)
    pairs = list(zip(outcomes, models, strict=True))
    if not settings.clock.interrupted:
        with suppress(Interrupted):  # while one of them is explained
            return [outcome.result(model, name) for outcome, model in pairs]
    raise Interrupted(*(replace(it, interrupted=True).result(model, name) for it, model in pairs))


class _Channel:
    """Where one program's strategy, in a thread of its own, waits for the next anneal."""

    def __init__(self) -> None:
        self.jobs: SimpleQueue[Job | None] = SimpleQueue()
        self.reads: SimpleQueue[Spins | None] = SimpleQueue()

    def submit(self, job: Job) -> Spins:
        self.jobs.put(job)
        if (reads := self.reads.get()) is None:
            raise Stopped
        return reads


def _in_step(
    models: Sequence[Model],
    annealer: Annealer,
    seeds: Sequence[np.random.SeedSequence],
    progress: Progress | None,
) -> list[Outcome]:
    """Anneal when every strategy has handed in a job or has ended, so timing plays no part."""
    channels = [_Channel() for _ in models]

    def play(number: int) -> Outcome:
        try:
            device = Device(annealer, number, channels[number].submit)
            return solve_on(device, models[number], seeds[number])
        finally:
            channels[number].jobs.put(None)

    with ThreadPoolExecutor(len(models)) as threads:
        try:
            outcomes = [threads.submit(play, number) for number in range(len(models))]
            playing, anneals = channels, 0
            while jobs := {channel: job for channel in playing if (job := channel.jobs.get())}:
                playing, anneals = list(jobs), anneals + 1
                if progress:
                    progress(f"round {anneals}, {len(playing)} of {len(models)} programs")
                for channel, reads in zip(
                    playing, annealer.anneal(list(jobs.values())), strict=True
                ):
                    channel.reads.put(reads)
        except Stopped:
            pass
        except KeyboardInterrupt:
            annealer.settings.clock.interrupted = True
        finally:
            for channel in channels:
                channel.reads.put(None)
    return [outcome.result() for outcome in outcomes]
