"""Drawing reads from Ocean's samplers, named or given."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from qdl.arrays import Ints, Spins
from qdl.encode.ising import Ising
from qdl.errors import LimitError, QdlError
from qdl.executors import SERIAL, Executor

if TYPE_CHECKING:
    import dimod

_SEED_RANGE = 2**31  # the annealers take no more, whatever their message says
_TABU_SPINS = 10_000  # tabu search holds a dense matrix
_BATCH_SECONDS = 0.5


def named_sampler(name: str) -> dimod.Sampler:
    """The sampler of dwave-samplers behind `sa`, `sqa` or `tabu`."""
    from dwave import samplers

    return {
        "sa": samplers.SimulatedAnnealingSampler,
        "sqa": samplers.PathIntegralAnnealingSampler,
        "tabu": samplers.TabuSampler,
    }[name]()


def estimate_seconds(ising: Ising, reads: int, sweeps: int) -> float:
    """Roughly how long simulated annealing takes. It only decides how work is shared out."""
    return reads * sweeps * (10 * ising.size + len(ising.couplings)) * 1.5e-9


@dataclass(frozen=True, eq=False)
class Request:
    """One call to a sampler."""

    sampler: str | dimod.Sampler
    ising: Ising
    labels: Ints | None
    reads: int
    sweeps: int
    seed: np.random.SeedSequence
    beta_range: tuple[float, float] | None = None


def draw(
    request: Request, executor: Executor = SERIAL, on_reads: Callable[[int], None] = lambda _: None
) -> Spins:
    """At most `request.reads` reads, as a (reads, spins) array with the lowest energy first.

    A named sampler runs in batches, each with a seed of its own. The batches do not depend on the
    executor, so neither does the result. A sampler object may hold state, and is called once, here.
    """
    seconds = estimate_seconds(request.ising, request.reads, request.sweeps)
    if isinstance(request.sampler, str):
        batches = list(_batches(request, seconds))
    else:
        batches, executor = [request], SERIAL
    parts = {}
    for index, part in executor.completed(_call, batches, seconds):
        parts[index] = part
        on_reads(len(part))
    reads = np.concatenate([parts[index] for index in sorted(parts)])
    return reads[np.argsort(request.ising.energies(reads), kind="stable")]


def _batches(request: Request, seconds: float) -> Iterator[Request]:
    count = max(1, min(request.reads, int(seconds / _BATCH_SECONDS)))
    for index, seed in enumerate(request.seed.spawn(count)):
        yield replace(request, reads=len(range(index, request.reads, count)), seed=seed)


def _call(request: Request) -> Spins:
    size = request.ising.size
    sampler = request.sampler
    offered: dict[str, Any] = {
        "num_reads": request.reads,
        "num_sweeps": request.sweeps,
        "seed": int(request.seed.generate_state(1)[0]) % _SEED_RANGE,
    }
    if request.beta_range:
        offered["beta_range"] = request.beta_range
    if isinstance(sampler, str):
        if sampler == "tabu":
            offered |= _tabu_effort(size, request.sweeps)
        sampler = named_sampler(sampler)
    accepted = getattr(sampler, "parameters", None) or {}
    bqm = request.ising.to_bqm(request.labels)
    samples = sampler.sample(bqm, **{key: offered[key] for key in offered if key in accepted})

    record, returned = samples.record, samples.variables
    if not len(record) or any(spin not in returned for spin in bqm.variables):
        raise QdlError(f"the sampler {type(sampler).__name__} returned no value for some spins")
    rows = np.argsort(record.energy, kind="stable")[: request.reads]
    rows = np.repeat(rows, np.clip(record.num_occurrences[rows], 1, request.reads))[: request.reads]
    columns = [returned.index(spin) for spin in bqm.variables]
    return np.where(record.sample[rows][:, columns] > 0, 1, -1).astype(np.int8)


def _tabu_effort(size: int, sweeps: int) -> dict[str, Any]:
    """Bound the search by moves. Its default bound is the clock, which no seed can reproduce."""
    if size > _TABU_SPINS:
        raise LimitError(
            f"tabu takes at most {_TABU_SPINS:,} spins, and this model has {size:,}; "
            "use --sampler sa, or split it with --max-spins"
        )
    moves = max(sweeps, 4 * size)
    return {"timeout": None, "num_restarts": 0, "coefficient_z_first": moves, "lower_bound_z": 0}
