"""`qdl.solve`: search a compiled model, and check what comes back."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.choices import SWEEPS
from qdl.encode.model import Model
from qdl.errors import QdlError, listening, require_count
from qdl.executors import open_executor
from qdl.search import native
from qdl.search.auto import choose_search
from qdl.search.devices.target import on_target
from qdl.search.outcome import Outcome
from qdl.search.result import Interrupted, Result
from qdl.search.settings import Progress, Settings
from qdl.search.several import solve_for_several
from qdl.search.start import Start

if TYPE_CHECKING:
    import dimod

    from qdl.hardware.reuse import Saved
    from qdl.hardware.topology import Topology


@listening()
def solve(
    model: Model,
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
    start: object = None,
    time_limit: float | None = None,
    bound: bool = False,
    answers: int | None = None,
    max_spins: int | None = None,
    max_calls: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Search for a model's answer, and return one only if the checker accepts it.

    `sampler` is `auto`, `native`, `sa`, `sqa`, `tabu`, `exact`, `qpu` or any `dimod.Sampler`.
    `reads` is the total over all rounds, and `sweeps` is per read. `time_limit` bounds the search,
    in seconds; without `reads`, an optimisation uses all of it. `bound` also computes a bound on
    the optimal cost, and `answers` asks for that many different answers. A model above `max_spins`
    is solved in pieces or through windows, and `max_calls` caps the calls to the sampler. `jobs`
    processes, or the Dask cluster at `scheduler`, share the work. `progress` is called now and
    then with a line of text. `start` is a plan to set out from, as `qdl.check` takes it.

    A `topology` simulates a device with Gaussian control errors of `noise`; `qpu` or a structured
    sampler is a device itself. On either, `embedding` reuses one from `qdl.embed`, and
    `chain_strength` multiplies the strength of each chain.
    """
    if not isinstance(model, Model):
        raise QdlError(f"solve takes a model from qdl.compile, not a {type(model).__name__}")
    model.warn_if_edited()
    settings = Settings(
        sampler=sampler,
        strategy=strategy,
        reads=reads,
        sweeps=sweeps,
        time_limit=time_limit,
        bound=bool(bound),
        answers=answers,
        max_spins=max_spins,
        max_calls=max_calls,
        jobs=jobs,
        noise=noise,
        chain_strength=chain_strength,
    )
    settings = choose_search(
        settings, model, on_device=topology is not None or embedding is not None
    )
    name, several = settings.sampler_name, answers is not None
    if seed is not None:
        require_count("the seed", seed, least=0)
    begun = None if start is None else Start.of(model, start, time_limit)
    settings = replace(settings, start=begun.true) if begun else settings
    if model.ground.refuted:
        return Outcome().result(model, name, several=several)
    seeds = np.random.SeedSequence(seed)
    with open_executor(jobs, scheduler) as executor:
        if name == "native":
            native.prepare(model, executor, progress)
        with on_target(settings.started(), [model], topology, embedding) as (settings, (model,)):
            outcome = solve_for_several(model, settings, seeds, executor, progress)
    result = outcome.result(model, name, several=several)
    result = begun.reported(result) if begun else result
    if outcome.interrupted:
        raise Interrupted(result)
    return result
