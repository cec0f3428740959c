"""What a search came to, and that in the user's terms."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from qdl.encode.completion import CompletionModel
from qdl.encode.model import Model
from qdl.errors import remarks_so_far
from qdl.executors.clock import Clock
from qdl.ground.asp.costs import cost_by_rule
from qdl.search.diagnosis import with_conflict, with_violations
from qdl.search.findings import Candidate, Cost
from qdl.search.result import NOTHING_TO_CHECK, DeviceReport, FoundBy, Ranked, Result, Round, Status
from qdl.search.run import Run


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """The end of a run, or of all the runs on a model's pieces. It can travel from a worker."""

    candidate: Candidate | None = None
    """The best answer, or the nearest miss."""
    answers: tuple[Candidate, ...] = ()
    proved: bool = False
    """Whether it is known that nothing is better than the candidate."""
    reads: int = 0
    calls: int = 0
    windows: int = 0
    successes: int = 0
    rounds: tuple[Round, ...] = ()
    trace: tuple[tuple[float, Cost], ...] = ()
    bound: Cost | None = None
    interrupted: bool = False
    clock: Clock = field(default_factory=Clock)
    """The run's, whose remainder may go to an explanation."""
    pieces: int = 1
    depth: int = 1
    device: DeviceReport | None = None

    @classmethod
    def of(cls, run: Run) -> Outcome:
        """Closes the run."""
        findings, best = run.findings, run.best
        run.close()
        return cls(
            candidate=findings.nearest(),
            answers=tuple(findings.answers),
            proved=run.proved or (best is not None and best.verdict.cost == run.bound),
            reads=run.used,
            calls=run.calls,
            successes=findings.successes[best.verdict.cost] if best else 0,
            rounds=tuple(run.rounds),
            trace=tuple(findings.trace),
            bound=run.bound,
            interrupted=run.clock.interrupted,
            clock=run.clock,
        )

    @property
    def accepted(self) -> bool:
        return self.candidate is not None and self.candidate.verdict.accepted

    def credited_to(self, solver: FoundBy) -> Outcome:
        """For a run in which a classical solver stood in for the sampler."""

        def credited(found: Candidate) -> Candidate:
            return replace(found, found_by=solver) if found.found_by == "sampler" else found

        candidate = self.candidate and credited(self.candidate)
        return replace(self, candidate=candidate, answers=tuple(map(credited, self.answers)))

    def result(self, model: Model, sampler: str = "", *, several: bool = False) -> Result:
        """`several` says whether a list of answers was asked for."""
        ground, candidate = model.ground, self.candidate
        status: Status = "unknown"
        answer, cost, maximised, reason = None, [], [], NOTHING_TO_CHECK
        energy = on_demand = None
        if candidate is not None:
            reason = candidate.verdict.reason
            if candidate.spins is None and model.constraints is not None:
                on_demand = partial(_energy, model, candidate)
            else:
                energy = _energy(model, candidate)
        if candidate is not None and self.accepted:
            status = "optimal" if self.proved and ground.has_objective else "verified"
            answer, cost = ground.answer(candidate.true), ground.user_cost(candidate.verdict.cost)
            maximised = ground.maximised_values(candidate.verdict.cost)
        elif ground.refuted:
            status, reason = "unsatisfiable", "grounding alone violates a constraint"
        elif self.proved and model.constraints is not None:
            status, reason = "unsatisfiable", "no setting of the choices meets every constraint"
        elif self.proved and model.threshold is not None and (energy or 0) > model.threshold:
            status = "unsatisfiable"
            reason = f"the ground energy is above the threshold {model.threshold:g}"
        listed = (_ranked(model, found) for found in self.answers)
        result = Result(
            status=status,
            answer=answer,
            cost=cost,
            found_by=candidate.found_by if candidate and self.accepted else None,
            energy=on_demand or energy,
            reads_used=self.reads,
            p_succ=min(self.successes / max(self.reads, 1), 1.0) if self.accepted else 0.0,
            rounds=self.rounds,
            calls=self.calls,
            windows=self.windows,
            pieces=self.pieces,
            depth=self.depth,
            device=self.device,
            reason=reason,
            sampler=sampler,
            trace=[(round(seconds, 3), ground.user_cost(at)) for seconds, at in self.trace],
            bound=None if self.bound is None else ground.user_cost(self.bound),
            answers=list(listed) if several else None,
            maximised=maximised,
            warnings=[*model.warnings, *remarks_so_far()],
        )
        if candidate is not None and self.accepted:
            return result.updated(rule_costs=partial(cost_by_rule, ground, candidate.true))
        if status == "unsatisfiable" and not self.interrupted:
            return with_conflict(result, ground, self.clock)
        if status == "unknown" and candidate is not None and not self.interrupted:
            return with_violations(result, ground, candidate.true, self.clock)
        return result


def _ranked(model: Model, found: Candidate) -> Ranked:
    return Ranked(model.ground.answer(found.true), model.ground.user_cost(found.verdict.cost))


def _energy(model: Model, candidate: Candidate) -> float:
    if candidate.verdict.accepted:
        return model.answer_energy(candidate.true)
    if candidate.spins is not None:
        return float(model.energies(candidate.spins[np.newaxis])[0])
    assert isinstance(model, CompletionModel)
    choices = model.evaluator.choices(candidate.true[np.newaxis])
    return float(model.energies(model.extend(choices))[0])
