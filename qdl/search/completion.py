"""The cheapest atoms to go with a plan, where it leaves choices open."""

from __future__ import annotations

import numpy as np

from qdl.encode.completion.choice_model import ChoiceModel
from qdl.executors.clock import Clock
from qdl.ground.asp import StableProgram
from qdl.ground.asp.solver import Search, best_model
from qdl.plans.completing import CONFLICTS, pinned, quick_completion
from qdl.plans.reading import Plan
from qdl.search.settings import Settings
from qdl.search.whole import solve_whole

_UNTIMED_SECONDS = 10.0  # for HiGHS, where no time limit was set


def cheapest_completion(plan: Plan, clock: Clock) -> Search:
    """clingo's solver settles most plans at once. HiGHS is better at sums, and goes next.

    Without a time limit, only finished or counted work is used, so that a run can be repeated.
    """
    program = pinned(plan)
    first = quick_completion(plan, program, clock.left)
    if first.finished or clock.stopped:
        return first
    second = _exactly(program, clock.left / 2 if clock.limited else _UNTIMED_SECONDS)
    if second.finished:
        return second
    last = best_model(program, clock.left, conflicts=None if clock.limited else 5 * CONFLICTS)
    if last.finished:
        return last
    searches = (first, second, last) if clock.limited else (first, last)
    found = [search.best for search in searches if search.best is not None]
    return Search(min(found, key=program.objective.cost, default=None), False, guessed=True)


def _exactly(program: StableProgram, seconds: float) -> Search:
    settings = Settings(sampler="exact", time_limit=max(seconds, 1e-3)).started()
    outcome = solve_whole(ChoiceModel(program), settings, np.random.SeedSequence(0))
    if outcome.interrupted:
        raise KeyboardInterrupt
    best = outcome.candidate.true if outcome.candidate and outcome.accepted else None
    finished = outcome.proved or (best is not None and not program.has_objective)
    return Search(best, finished, guessed=True)
