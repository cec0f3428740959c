"""`adaptive` under a time limit: rounds on the whole model alternate with windows.

Whole rounds suit a model with few constraints, such as a maximum cut, and windows the others.
Whichever has found the better answer gets most of the time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing

from qdl.arrays import Bools
from qdl.cache import KERNELS, writable_cache
from qdl.encode.completion import CompletionModel
from qdl.errors import QdlError
from qdl.executors.child import Child
from qdl.model import ConstraintModel
from qdl.search.findings import Cost
from qdl.search.nearest import choices_of
from qdl.search.run import Run
from qdl.search.strategies.penalties import tuned_rounds

_AHEAD, _LEVEL, _BEHIND = 0.9, 0.2, 0.05
"""The whole rounds' share of the time: with the better answer, with none anywhere, or else."""
_TRIAL = 0.25
"""The part of the time in which windows get half at least."""


def alternate(model: CompletionModel, constraints: ConstraintModel, run: Run) -> None:
    rounds, clock = tuned_rounds(model, run), run.clock
    costs = [next(rounds, None)]
    if not run.finished and _worth_compiling_apart():
        costs += _while_compiling(rounds)
    if run.finished:
        return
    from qdl.search.windows.sampling import WINDOW, WindowSampler
    from qdl.search.windows.walks import Walks

    sampler = WindowSampler(run.settings, min(WINDOW, model.size))
    walks = Walks(run, constraints, sampler, _choices_so_far(constraints, run))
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


def _choices_so_far(model: ConstraintModel, run: Run) -> Bools | None:
    read = run.findings.nearest()
    return None if read is None else choices_of(model, read.true)


def _while_compiling(rounds: Iterator[Cost | None]) -> list[Cost | None]:
    """Whole rounds need no compiler, so the limit holds on first use too."""
    costs = []
    with closing(Child[None]("the compiler", _compile)) as child:
        for cost in rounds:
            costs.append(cost)
            try:
                list(child.reports())
            except QdlError:  # it was killed, and this process compiles instead
                break
            if child.done:
                break
    return costs


def _compile(_: Callable[[None], None]) -> None:
    from qdl.search.state.jit import load_entries
    from qdl.search.windows.walk import ENTRIES

    load_entries(ENTRIES, "", None)


def _worth_compiling_apart() -> bool:
    """Whether the code is yet to be compiled, and another process could leave it for this one."""
    from qdl.search.state.jit import are_ready
    from qdl.search.windows.walk import ENTRIES

    return not are_ready(ENTRIES) and writable_cache(KERNELS) is not None
