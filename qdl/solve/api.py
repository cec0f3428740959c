"""`qdl.solve`: sample a compiled model, and check what comes back."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qdl.choices import READS, SWEEPS, TIME_LIMIT
from qdl.encode.model import Model
from qdl.errors import QdlError, require_count
from qdl.executors import open_executor
from qdl.solve.devices.target import on_target
from qdl.solve.pieces.waves import attempt_in_pieces
from qdl.solve.result import Interrupted, Result
from qdl.solve.run import Progress
from qdl.solve.settings import Settings
from qdl.solve.whole import Attempt

if TYPE_CHECKING:
    import dimod

    from qdl.hardware.reuse import Saved
    from qdl.hardware.topology import Topology


def solve(
    model: Model,
    sampler: str | dimod.Sampler = "sa",
    strategy: str = "adaptive",
    reads: int = READS,
    sweeps: int = SWEEPS,
    seed: int | None = None,
    *,
    topology: Topology | None = None,
    embedding: Saved | None = None,
    noise: float = 0.0,
    chain_strength: float = 1.0,
    time_limit: float = TIME_LIMIT,
    max_spins: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Sample a model, and return an answer only if the checker accepts it.

    `sampler` is `sa`, `sqa`, `tabu`, `exact`, `qpu` or any `dimod.Sampler`. `reads` is the total
    over all rounds, and `sweeps` is per read. `time_limit` bounds `exact`, in seconds. A model
    above `max_spins` is solved in pieces, each with the whole budget. `jobs` processes, or the Dask
    cluster at `scheduler`, share the work. `progress` is called now and then with a line of text.

    A `topology` simulates a device with Gaussian control errors of `noise`; `qpu` or a structured
    sampler is a device itself. On either, `embedding` reuses one from `qdl.embed`, `time_limit`
    bounds the search for a new one, and `chain_strength` multiplies the strength of each chain.
    """
    if not isinstance(model, Model):
        raise QdlError(f"solve takes a model from qdl.compile, not a {type(model).__name__}")
    settings = Settings(
        sampler=sampler,
        strategy=strategy,
        reads=reads,
        sweeps=sweeps,
        time_limit=time_limit,
        max_spins=max_spins,
        noise=noise,
        chain_strength=chain_strength,
    )
    if seed is not None:
        require_count("the seed", seed, least=0)
    if model.ground.refuted:
        return Attempt().result(model)
    with (
        on_target(settings, [model], topology, embedding) as settings,
        open_executor(jobs, scheduler) as executor,
    ):
        outcome = attempt_in_pieces(
            model, settings, np.random.SeedSequence(seed), executor, progress
        )
    if outcome.interrupted:
        raise Interrupted(outcome.result(model))
    return outcome.result(model)
