"""From a plan that breaks rules to a solution near it, whatever that costs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools
from qdl.model import ConstraintModel
from qdl.search.native.parameters import PRICED
from qdl.search.native.read import Plan
from qdl.search.native.workers import performed
from qdl.search.nearest import nearest_to
from qdl.search.run import Run
from qdl.search.state.layout.problem import lay_out

_HOT, _COLD = (0.15, 0.6), 0.08
"""Temperatures, in changed choices."""
_SHORTEST, _PATIENCE = 1_000_000, 2e9
"""The work of the first reads, and of all."""


def mend(
    model: ConstraintModel, start: Bools, run: Run, random: np.random.Generator
) -> Bools | None:
    """Anneal the number of changes, in ever longer reads, for as long as that number falls.

    It takes about half of the run's reads or time at most.
    """
    problem, best, spent = lay_out(nearest_to(model, start)), None, 0
    work = max(_SHORTEST, 20 * problem.size)
    spare, until = run.remaining // 2 if run.settings.reads else 0, run.clock.left / 2
    while spent < _PATIENCE and not run.should_stop and run.clock.left >= until:
        count = min(len(PRICED), run.remaining - spare) if run.settings.reads else len(PRICED)
        hots = np.geomspace(*_HOT, count).tolist()
        plans = [
            Plan(
                problem=problem,
                parameters=replace(parameters, hot=hot, cold=_COLD),
                seed=int(random.integers(2**63)),
                work=work,
                start=start,
            )
            for parameters, hot in zip(PRICED, hots, strict=False)
        ]
        if not (reads := [read for _, read in sorted(performed(plans, run))]):
            break
        nearest = min(reads, key=lambda read: (read.wrong, read.cost))
        run.count_reads(len(reads))
        run.record(model.choices, len(reads), nearest.wrong)
        if best is not None and (nearest.wrong or nearest.cost >= best.cost):
            break
        if not nearest.wrong:
            best = nearest
        elif run.findings.cutoff is None:
            run.offer_choices("native", nearest.choices)
        spent, work = spent + sum(read.work for read in reads), 2 * work
    return None if best is None else best.choices
