"""`--answers`: searching again, on a model from which the answers so far are ruled out.

One search keeps every answer that it meets, but it is drawn to the best and passes others by.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools
from qdl.encode.completion.choice_model import ChoiceModel
from qdl.encode.completion.model import CompletionModel
from qdl.encode.model import Model
from qdl.errors import LimitError
from qdl.executors import Executor
from qdl.executors.clock import Clock
from qdl.ground.asp import StableProgram
from qdl.ground.program import Answer
from qdl.model import Evaluator
from qdl.model.shown import excluding, with_shown
from qdl.search.findings import Candidate
from qdl.search.outcome import Outcome
from qdl.search.pieces.waves import solve_in_pieces
from qdl.search.run import Run
from qdl.search.settings import Progress, Settings

_FIRST, _LATER = 1 / 2, 1 / 8  # the searches' shares of the reads and of the time
_SINGLY = 12  # answers, at most, get a search each


def solve_for_several(
    model: Model,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor,
    progress: Progress | None,
) -> Outcome:
    """Without a number of reads or a time limit, it ends when a search brings nothing new."""
    complete = settings.sampler == "exact" and not (settings.max_spins or settings.chip)
    # Ruling answers out takes other spins, for which a stored embedding has no qubits.
    if (settings.answers or 1) == 1 or model.constraints is None or complete or settings.embedding:
        return solve_in_pieces(model, settings, seed, executor, progress)
    assert isinstance(model, CompletionModel)
    run = Run(model, replace(settings, bound=False), seed)
    counted = settings.reads is not None or settings.metered

    def search(target: Model, share: float, *, bound: bool) -> Outcome:
        clock = run.clock
        seconds = min(share * (clock.deadline - clock.started), clock.left)
        own = Clock(clock.started + clock.elapsed + seconds, clock.started)
        reads = min(max(int(share * run.budget), 1), run.remaining) if counted else None
        calls = settings.max_calls and int(min(max(share * settings.max_calls, 1), run.calls_left))
        part = replace(settings, reads=reads, max_calls=calls, clock=own, bound=bound)
        part = part if target is model else replace(part, start=None)
        outcome = solve_in_pieces(target, part, seed.spawn(1)[0], executor, progress)
        lag = own.started - clock.started  # time that went to compiling code, once
        clock.started, clock.deadline = own.started, clock.deadline + lag
        _absorb(run, outcome)
        return outcome

    first = search(model, _FIRST, bound=settings.bound)
    floor = first.candidate.verdict.cost if first.proved and first.candidate else first.bound
    ruled_out = _RuledOut(model)
    try:
        while not run.should_stop and run.calls_left and (not counted or run.remaining):
            known = run.findings.answers
            if (first.proved and not known) or (floor and floor == run.findings.cutoff):
                break
            if not (ruled_out.extend(known) or run.open_ended or (counted and not known)):
                break
            if (rest := ruled_out.rest()) is None:
                break
            search(rest, _LATER if known else _FIRST, bound=False)
    except LimitError:  # the larger model fits no device, or no piece
        pass
    except KeyboardInterrupt:
        run.clock.interrupted = True
    return replace(
        Outcome.of(run),
        proved=first.proved or (run.best is not None and run.best.verdict.cost == floor),
        bound=first.bound,
        windows=first.windows,
        pieces=first.pieces,
        depth=first.depth,
        device=first.device,
    )


def _absorb(run: Run, outcome: Outcome) -> None:
    findings = run.findings
    for entry in outcome.trace:
        if not findings.trace or entry[1] < findings.trace[-1][1]:
            findings.trace.append(entry)
    # The spins are left out, as they may be those of another model.
    if outcome.candidate is not None and not outcome.accepted:
        findings.miss(outcome.candidate.true)
    for rank, found in enumerate(outcome.answers):
        assert found.found_by is not None
        findings.check(found.true, found.found_by, reads=0 if rank else outcome.successes)
    run.used += outcome.reads
    run.calls += outcome.calls
    run.rounds += outcome.rounds
    run.clock.interrupted |= outcome.interrupted


class _RuledOut:
    """The answers that later searches must differ from, in what they show."""

    def __init__(self, model: CompletionModel) -> None:
        assert isinstance(model.ground, StableProgram)
        assert model.constraints is not None
        self.model, self.ground = model, model.ground
        self.constraints, self.shown = with_shown(model.constraints, model.ground)
        self.answers: dict[Answer, Bools] = {}

    def extend(self, known: list[Candidate]) -> bool:
        """Rule out more of these answers, which come best first. Returns whether any was new."""
        spelt = ((self.ground.answer(found.true), found.true) for found in known)
        new = [(answer, true) for answer, true in spelt if answer not in self.answers]
        # With hidden choices, what an answer shows may be had for less, unless it won its search.
        hidden = np.count_nonzero(self.shown <= self.constraints.choices) < self.constraints.choices
        singly = hidden and self.ground.has_objective and len(self.answers) < _SINGLY
        self.answers.update(new[:1] if singly else new)
        return bool(new)

    def rest(self) -> Model | None:
        """The model of the other answers; `None` if plainly there can be none."""
        if not self.answers:
            return self.model
        if len(self.answers) >= 2 ** min(len(self.shown), self.constraints.choices):
            return None
        evaluator = Evaluator(self.constraints)
        values = evaluator.nodes(evaluator.choices(np.stack(list(self.answers.values()))))
        rest = ChoiceModel(self.ground, self.model.without)
        rest.constraints = excluding(self.constraints, self.shown, values[:, self.shown])
        return rest
