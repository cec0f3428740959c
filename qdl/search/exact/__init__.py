"""`--sampler exact` for a program with choices: its constraint model, solved to optimality."""

from __future__ import annotations

from contextlib import closing
from itertools import count

import numpy as np

from qdl.arrays import NONE
from qdl.executors.child import Child
from qdl.executors.clock import Clock
from qdl.ground.asp import StableProgram
from qdl.model import ConstraintModel
from qdl.model.shown import with_shown
from qdl.search.exact.enumeration import Found, enumerate_best, is_small
from qdl.search.exact.integer import best_solutions
from qdl.search.result import FoundBy
from qdl.search.run import Run

_REFRESH_SECONDS = 0.25


def solve_exactly(model: ConstraintModel, run: Run) -> None:
    """Offer the best solutions, and set `run.proved` once the first is known to be optimal."""
    ground, shown = run.model.ground, NONE
    if run.wanted > 1:
        assert isinstance(ground, StableProgram)
        model, shown = with_shown(model, ground)
    run.stage = "exact"
    run.count_reads(1)

    proofs, small = count(), is_small(model)
    solver: FoundBy = "presolve" if not model.choices else "enumeration" if small else "highs"

    def take(found: Found) -> None:
        first = found.optimal and not next(proofs)
        if found.choices is not None:
            run.offer_choices(solver, found.choices, found.cost, reads=int(first))
        elif first:  # there is no solution, so any state shows an energy above the threshold
            run.offer_choices(solver, np.zeros(model.choices, bool))
        if first:  # a proof counts only if the checker agrees with its solution and its cost
            run.proved = found.cost == (run.best.verdict.cost if run.best else None)

    if small:
        enumerate_best(take, model, shown, run.wanted)
        return
    clock = Clock.of(run.settings.exact_seconds)
    with closing(Child[Found]("HiGHS", best_solutions, model, shown, run.wanted)) as child:
        while not (child.done or clock.stopped or (run.bound and run.should_stop)):
            for found in child.reports(Clock.of(min(clock.left, _REFRESH_SECONDS))):
                take(found)
            run.count_reads(0)
