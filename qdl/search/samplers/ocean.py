"""Drawing reads from Ocean's samplers, named or given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from qdl.arrays import Ints, Spins
from qdl.encode.ising import Ising
from qdl.errors import LimitError, QdlError
from qdl.executors import SERIAL, Executor
from qdl.executors.child import Child
from qdl.executors.clock import Clock, Stopped, in_thread

if TYPE_CHECKING:
    import dimod

_SEED_RANGE = 2**31  # the annealers take no more, whatever their message says
_TABU_SPINS = 10_000  # tabu search holds a dense matrix
_MOST_TEMPERATURES = 10**6  # the annealers hold their schedule as an array
_SQA_SLOWER = 10  # path integrals, against simulated annealing
_BATCH_SECONDS, _BATCH_READS = 0.5, 5_000
_LEAST_BATCHES = 20  # within a time limit, since the last one may be lost
_BATCHES_AT_ONCE = 256
_BRIEF, _LONG_READ = 0.02, 5.0  # seconds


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
    clock: Clock = field(default_factory=Clock)
    start: Spins | None = None
    """Where every read begins, for a sampler that takes a first state."""

    @property
    def seconds(self) -> float:
        slower = _SQA_SLOWER if self.sampler == "sqa" else 1
        sweeps = (
            _tabu_moves(self.ising.size, self.sweeps) if self.sampler == "tabu" else self.sweeps
        )
        return slower * estimate_seconds(self.ising, self.reads, sweeps)


def draw(request: Request, executor: Executor = SERIAL) -> Spins:
    """From one to `request.reads` reads, as a (reads, spins) array with the lowest energy first."""
    return by_energy(request.ising, batches(request, executor))


def by_energy(ising: Ising, parts: Iterable[Spins]) -> Spins:
    reads = np.concatenate(list(parts))
    return reads[np.argsort(ising.energies(reads), kind="stable")]


def batches(request: Request, executor: Executor = SERIAL) -> Iterator[Spins]:
    """The reads, batch by batch, until the clock stops. It raises `Stopped` if there are none.

    A named sampler's batches each have a seed of their own. They do not depend on the executor,
    and come in order. A sampler object may hold state, and is called once, here.
    """
    named, delivered = isinstance(request.sampler, str), False
    planned = _plan(request) if named else iter([request])
    early: dict[int, Spins] = {}
    try:
        while tasks := list(islice(planned, _BATCHES_AT_ONCE)):
            seconds, due = sum(task.seconds for task in tasks), 0
            where = executor if named else SERIAL
            for index, part in where.completed(_call, tasks, seconds, request.clock):
                early[index] = part
                while due in early:
                    delivered = True
                    yield early.pop(due)
                    due += 1
    except KeyboardInterrupt:
        request.clock.interrupted = True
    except Stopped:
        pass
    if not (delivered or early):
        raise Stopped
    yield from early.values()


def _plan(request: Request) -> Iterator[Request]:
    clock, reads = request.clock, request.reads
    seconds = min(_BATCH_SECONDS, (clock.deadline - clock.started) / _LEAST_BATCHES)
    count = max(1, reads // _BATCH_READS, int(min(reads, request.seconds / max(seconds, 1e-3))))
    for index in range(count):
        yield replace(request, reads=len(range(index, reads, count)), seed=request.seed.spawn(1)[0])


def _call(request: Request) -> Spins:
    """One batch, in a place where the clock can stop it."""
    clock, named = request.clock, isinstance(request.sampler, str)
    if clock.stopped:
        raise Stopped
    if named and request.seconds > _LONG_READ * request.reads:
        # A thread that is left behind would go on for as long as the read takes.
        with closing(Child[Spins]("the sampler", _sample_for_parent, request)) as child:
            for reads in list(child.reports(clock)):
                return reads
        raise Stopped
    brief = request.seconds < _BRIEF and (named or not clock.limited)
    if brief or getattr(request.sampler, "reads_the_clock", False):
        return _sample(request)
    return in_thread(lambda: _sample(request, heeds_clock=True), clock)


def _sample_for_parent(report: Callable[[Spins], None], request: Request) -> None:
    report(_sample(request))


def _sample(request: Request, *, heeds_clock: bool = False) -> Spins:
    sampler, sweeps = request.sampler, request.sweeps
    offered: dict[str, Any] = {
        "num_reads": request.reads,
        "num_sweeps": sweeps,
        "seed": int(request.seed.generate_state(1)[0]) % _SEED_RANGE,
    }
    if request.beta_range:
        offered["beta_range"] = request.beta_range
    if heeds_clock:  # never on the main thread, where the annealers would swallow Ctrl-C in it
        offered["interrupt_function"] = lambda: request.clock.stopped
    if isinstance(sampler, str):
        if sampler == "tabu":
            offered |= _tabu_effort(request.ising.size, sweeps)
        elif (each := sweeps // _MOST_TEMPERATURES) > 1:
            offered |= {"num_sweeps": sweeps - sweeps % each, "num_sweeps_per_beta": each}
        sampler = named_sampler(sampler)
    accepted = getattr(sampler, "parameters", None) or {}
    bqm = request.ising.to_bqm(request.labels)
    if request.start is not None:
        offered["initial_states"] = np.tile(request.start, (request.reads, 1)), bqm.variables
    samples = sampler.sample(bqm, **{key: offered[key] for key in offered if key in accepted})

    record, returned = samples.record, samples.variables
    in_order = returned == bqm.variables
    if not (len(record) and (in_order or all(spin in returned for spin in bqm.variables))):
        raise QdlError(f"the sampler {type(sampler).__name__} returned no value for some spins")
    rows = np.argsort(record.energy, kind="stable")[: request.reads]
    rows = np.repeat(rows, np.clip(record.num_occurrences[rows], 1, request.reads))[: request.reads]
    columns = slice(None) if in_order else [returned.index(spin) for spin in bqm.variables]
    return np.where(record.sample[rows][:, columns] > 0, 1, -1).astype(np.int8)


def _tabu_moves(size: int, sweeps: int) -> int:
    return max(sweeps, 4 * size)


def _tabu_effort(size: int, sweeps: int) -> dict[str, Any]:
    """Bound the search by moves. Its default bound is the clock, which no seed can reproduce."""
    if size > _TABU_SPINS:
        raise LimitError(
            f"tabu takes at most {_TABU_SPINS:,} spins, and this model has {size:,}; "
            "use --sampler sa, or split it with --max-spins"
        )
    moves = _tabu_moves(size, sweeps)
    return {"timeout": None, "num_restarts": 0, "coefficient_z_first": moves, "lower_bound_z": 0}
