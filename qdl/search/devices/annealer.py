"""A device, simulated or real, as a sampler of logical models."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import dimod
import numpy as np

from qdl.arrays import Ints, Spins
from qdl.encode.ising import Ising
from qdl.executors import Executor
from qdl.hardware.composites import is_structured
from qdl.hardware.embedding import Embedding, Placement
from qdl.hardware.physical import Physical, Wiring, side_by_side
from qdl.hardware.precision import perturbed
from qdl.hardware.qpu import Qpu
from qdl.search.result import DeviceReport, FoundBy
from qdl.search.samplers.ground_states import ground_state
from qdl.search.samplers.ocean import Request, draw
from qdl.search.settings import Settings

Betas = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Job:
    """One program's share of an anneal."""

    physical: Physical
    reads: int
    seed: int
    betas: Betas
    """The first and the last inverse temperature, in the device's units, for a simulation."""


class Annealer:
    """A chip with its programs embedded, and what anneals it: a QPU, or a sampler and noise."""

    def __init__(self, settings: Settings, executor: Executor) -> None:
        assert settings.embedding is not None
        self.embedding: Embedding = settings.embedding
        self.settings, self.executor = settings, executor
        real, capped = is_structured(settings.sampler), settings.max_calls is not None
        self.qpu = Qpu(settings.sampler, split=not capped) if real else None
        self._anneals = 0
        self.solver: FoundBy | None = None
        """Under `exact`: what found the ground state of the qubits."""

    @property
    def calls(self) -> int:
        """How often the chip was programmed."""
        return self.qpu.calls if self.qpu else self._anneals

    def anneal(self, jobs: Sequence[Job]) -> list[Spins]:
        """Program the chip once, with one draw of its errors, and read each job's qubits."""
        settings = self.settings
        self._anneals += 1
        errors, sampling = np.random.SeedSequence([job.seed for job in jobs]).spawn(2)
        rng = np.random.default_rng(errors)
        ising = side_by_side([job.physical.ising for job in jobs])
        if settings.noise:
            ising = perturbed(ising, settings.noise, rng)
        if settings.sampler == "exact":
            state = ground_state(ising, settings.exact_seconds)
            reads, self.solver = state.spins[np.newaxis], state.solver
        else:
            qubits = np.concatenate([job.physical.qubits for job in jobs])
            count = max(job.reads for job in jobs)
            betas = min(job.betas[0] for job in jobs), max(job.betas[1] for job in jobs)
            sampler = self.qpu or settings.sampler
            request = Request(
                sampler, ising, qubits, count, settings.sweeps, sampling, clock=settings.clock
            )
            if sampler != "sqa":  # whose schedule is one of fields, and which does best on its own
                request = replace(request, beta_range=betas)
            # A job that asked for fewer reads gets a fair draw of them, not the best.
            reads = rng.permutation(draw(request, self.executor))
        ends = np.cumsum([job.physical.ising.size for job in jobs])
        columns = np.split(reads, ends[:-1], axis=1)
        return [part[: job.reads] for job, part in zip(jobs, columns, strict=True)]


class Device(dimod.Sampler):  # type: ignore[misc]
    """One program's view of an annealer. It takes models over any of that program's spins."""

    reads_the_clock = True

    def __init__(
        self, annealer: Annealer, program: int = 0, submit: Callable[[Job], Spins] | None = None
    ) -> None:
        self.annealer = annealer
        self.placement: Placement = annealer.embedding.programs[program]
        self.wiring = Wiring.of(annealer.embedding.chip, self.placement.chains)
        self.submit = submit
        self.calls = self.chains_read = self.chains_broken = 0

    @property
    def parameters(self) -> dict[str, Any]:
        return {"num_reads": [], "seed": [], "beta_range": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int = 1,
        seed: int = 0,
        beta_range: Betas | None = None,
    ) -> dimod.SampleSet:
        labels = np.array(list(bqm.variables), np.int64)
        betas = beta_range or _usual_betas(bqm)
        reads = self.read(Ising.from_bqm(bqm), labels, num_reads, seed, betas)
        return dimod.SampleSet.from_samples_bqm((reads, bqm.variables), bqm, sort_labels=False)

    def read(self, logical: Ising, labels: Ints, count: int, seed: int, betas: Betas) -> Spins:
        """Reads of a model whose spins lie on the chains `labels`."""
        physical = self.wiring.lay(logical, labels, self.annealer.settings.chain_strength)
        job = Job(physical, count, seed, (betas[0] / physical.scale, betas[1] / physical.scale))
        before = self.annealer.calls
        reads, broken = physical.resolve(
            self.submit(job) if self.submit else self.annealer.anneal([job])[0]
        )
        self.calls += self.annealer.calls - before
        self.chains_read += len(reads) * int((physical.lengths > 1).sum())
        self.chains_broken += int(broken.sum())
        return reads

    def report(self) -> DeviceReport:
        qpu = self.annealer.qpu
        return DeviceReport(
            topology=self.wiring.chip.name,
            spins=len(self.placement.chains),
            qubits=self.placement.qubits,
            longest_chain=self.placement.longest_chain,
            chains_read=self.chains_read,
            chains_broken=self.chains_broken,
            qpu_seconds=qpu.seconds if qpu else None,
        )


def _usual_betas(bqm: dimod.BinaryQuadraticModel) -> Betas:
    """The range that simulated annealing would choose, were it not misled by the noise."""
    from dwave.samplers.sa.sampler import default_beta_range

    if not (any(bqm.linear.values()) or bqm.num_interactions):
        return 1.0, 1.0
    hot, cold = default_beta_range(bqm)
    return float(hot), float(cold)
