"""Solving one model in one piece."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.encode.model import Model
from qdl.executors import SERIAL, Executor
from qdl.solve.result import DeviceReport, Result, Round, Status
from qdl.solve.run import Candidate, Progress, Run
from qdl.solve.samplers.ground_states import ground_state
from qdl.solve.settings import Settings
from qdl.solve.strategies import STRATEGY

if TYPE_CHECKING:
    from qdl.solve.devices.annealer import Device


@dataclass(frozen=True, eq=False, kw_only=True)
class Attempt:
    """What a run came to, still in spins."""

    candidate: Candidate | None = None
    """The answer, or the nearest miss."""
    proved: bool = False
    """Whether the candidate is known to be a ground state."""
    reads: int = 0
    successes: int = 0
    rounds: tuple[Round, ...] = ()
    interrupted: bool = False
    pieces: int = 1
    depth: int = 1
    device: DeviceReport | None = None

    @classmethod
    def of(cls, run: Run, *, proved: bool = False, interrupted: bool = False) -> Attempt:
        return cls(
            candidate=run.outcome(),
            proved=proved,
            reads=run.used,
            successes=run.successes,
            rounds=tuple(run.rounds),
            interrupted=interrupted,
        )

    @property
    def accepted(self) -> bool:
        return self.candidate is not None and self.candidate.verdict.accepted

    def result(self, model: Model) -> Result:
        """The attempt in the user's terms."""
        status: Status = "unknown"
        answer, energy, cost, reason = (
            None,
            None,
            [],
            "the run ended before it had an answer to check",
        )
        if self.candidate is not None:
            spins, verdict = self.candidate.spins[np.newaxis], self.candidate.verdict
            energy, reason = float(model.ising.energies(spins)[0]), verdict.reason
            if verdict.accepted:
                status = "optimal" if self.proved and model.ground.has_objective else "verified"
                answer, cost = model.ground.answer(model.truth(spins)[0]), list(verdict.cost)
            elif self.proved and model.threshold is not None and energy > model.threshold:
                status = "unsatisfiable"
                reason = f"the ground energy is above the threshold {model.threshold:g}"
        if model.ground.refuted:
            status, reason = "unsatisfiable", "grounding alone violates a constraint"
        return Result(
            status=status,
            answer=answer,
            cost=cost,
            energy=energy,
            reads_used=self.reads,
            p_succ=self.successes / self.reads if self.accepted else 0.0,
            rounds=self.rounds,
            pieces=self.pieces,
            depth=self.depth,
            device=self.device,
            reason=reason,
        )


def attempt(
    model: Model,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor = SERIAL,
    progress: Progress | None = None,
) -> Attempt:
    """Run the strategy, or the exact solver, on the whole of a model."""
    if settings.embedding and model.ising.size:
        from qdl.solve.devices.annealer import Annealer, Device

        return attempt_on(Device(Annealer(settings, executor)), model, seed, progress)
    run = Run(model, settings.sampler, settings.reads, settings.sweeps, seed, executor, progress)
    try:
        if settings.sampler == "exact" or not model.ising.size:
            state = ground_state(model.ising, settings.time_limit, model.penalties)
            run.used = 1
            run.offer(state.spins[np.newaxis])
            return Attempt.of(run, proved=state.proved)
        STRATEGY[settings.strategy](model, run)
    except KeyboardInterrupt:
        return Attempt.of(run, interrupted=True)
    return Attempt.of(run)


def attempt_on(
    device: Device, model: Model, seed: np.random.SeedSequence, progress: Progress | None = None
) -> Attempt:
    """Run the strategy with a device as its sampler, so that all rounds share one embedding."""
    settings = device.annealer.settings
    if settings.sampler == "exact":  # of the physical model, which proves nothing of this one
        settings = replace(settings, strategy="single", reads=1)
    settings = replace(settings, sampler=device, embedding=None)
    outcome = attempt(model, settings, seed, SERIAL, progress)
    return replace(outcome, device=device.report())
