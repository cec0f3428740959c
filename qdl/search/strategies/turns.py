"""`adaptive` under a time limit: rounds on the whole model take turns with windows.

Whole rounds suit a model with few constraints, such as a maximum cut, and windows the others.
Whichever has found the better answer gets most of the time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np

from qdl.arrays import Bools
from qdl.encode.completion import CompletionModel
from qdl.errors import QdlError
from qdl.executors.child import Child
from qdl.model import ConstraintModel
from qdl.search.findings import Cost
from qdl.search.run import Run
from qdl.search.strategies.penalties import tuned_rounds
from qdl.search.strategies.windows.jit import mark_ready, worth_compiling_apart

_AHEAD, _LEVEL, _BEHIND = 0.9, 0.2, 0.05
"""The whole rounds' share of the time: with the better answer, with none anywhere, or else."""
_TRIAL = 0.25
"""The part of the time in which windows get half at least."""


def take_turns(model: CompletionModel, constraints: ConstraintModel, run: Run) -> None:
    rounds, clock = tuned_rounds(model, run), run.clock
    costs = [next(rounds, None)]
    if not run.finished and worth_compiling_apart():
        costs += _while_compiling(constraints, rounds)
    if run.finished:
        return
    from qdl.search.strategies.windows.legs import Walks
    from qdl.search.strategies.windows.sampling import WINDOW, WindowSampler

    sampler = WindowSampler(run.settings, min(WINDOW, model.size))
    walks = Walks(run, constraints, sampler, _choices_so_far(model, run))
    whole, credit = _least(costs), 0.0
    # Where single flips cross every penalty, a window that polishes a read proves little.
    plain = model.size == constraints.choices and not constraints.groups.exact.any()
    while not run.finished:
        if whole is not None and (walks.best is None or whole < walks.best):
            share = _AHEAD if clock.elapsed > _TRIAL * (clock.deadline - clock.started) else 0.5
        elif whole is not None and (plain or whole == walks.best):
            share = 0.5
        else:
            share = _LEVEL if walks.best is None else _BEHIND
        before, owed = clock.elapsed, credit > 0
        if owed:
            whole = _least([whole, next(rounds, None)])
        else:
            walks.advance()
        credit += (share - owed) * (clock.elapsed - before)


def _least(costs: list[Cost | None]) -> Cost | None:
    return min((cost for cost in costs if cost is not None), default=None)


def _choices_so_far(model: CompletionModel, run: Run) -> Bools | None:
    read = run.findings.nearest()
    return None if read is None else model.evaluator.choices(read.true[np.newaxis])[0]


def _while_compiling(
    constraints: ConstraintModel, rounds: Iterator[Cost | None]
) -> list[Cost | None]:
    """Whole rounds need no compiler, so the limit holds on first use too."""
    costs = []
    with closing(Child[None]("the compiler", _compile, constraints)) as child:
        for cost in rounds:
            costs.append(cost)
            try:
                list(child.reports())
            except QdlError:  # it was killed, and this process compiles instead
                break
            if child.done:
                break
    return costs


def _compile(_: Callable[[None], None], constraints: ConstraintModel) -> None:
    from qdl.search.strategies.windows.walk import Walk

    Walk(constraints, None, np.random.SeedSequence(0), 1).rehearse()
    mark_ready()
