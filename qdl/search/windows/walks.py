"""Spending a run on walks, in time slices: one walk, or under a time limit one for each worker."""

from __future__ import annotations

import math
import time
from copy import copy
from dataclasses import dataclass

from qdl.arrays import Bools
from qdl.errors import plural
from qdl.executors.clock import Clock, Stopped
from qdl.model import ConstraintModel
from qdl.search.findings import Cost
from qdl.search.nearest import choices_of, is_solution, nearest_to
from qdl.search.run import Run
from qdl.search.state.jit import load_entries
from qdl.search.windows.sampling import WindowSampler
from qdl.search.windows.walk import ENTRIES, Solution, Walk

_STEPS = 50
"""The most in a slice that runs in this process."""
_SECONDS, _SECONDS_AN_ENTRY = 1.0, 2e-6
"""A worker's slice is long enough to repay sending its walk there and back."""
_WORTH_WORKERS = 15.0
"""The seconds that must be left: a worker takes a few to load the compiled code."""
_GRACE = 0.5
"""The seconds past the deadline in which a worker's slice is still awaited."""


@dataclass(eq=False)
class _Slice:
    walk: Walk
    sampler: WindowSampler
    most_calls: float = 0
    most_reads: int | None = None
    reads_each: int = 1
    until: float = math.inf
    calls: int = 0
    reads: int = 0
    spins: int = 0
    """Those of its largest call."""
    windows: int = 0
    """Those of all its walk's slices."""


class Walks:
    """A run's walks. They start from the given plan, from an earlier read's choices, or at random.

    From a plan that breaks rules, the first walk seeks the nearest solution and ignores the costs.
    """

    def __init__(
        self, run: Run, model: ConstraintModel, sampler: WindowSampler, start: Bools | None = None
    ) -> None:
        self.run, self.model, clock, given = run, model, run.clock, run.settings.start
        self.best: Cost | None = None
        lag = load_entries(ENTRIES, "the code for windows", run.progress)
        clock.started, clock.deadline = clock.started + lag, clock.deadline + lag
        start = start if given is None else choices_of(model, given)
        self._mending = False
        if given is not None and start is not None and not is_solution(model, start):
            model, self._mending = nearest_to(model, start), True
        self._mended: Solution | None = None
        self.slices = [_Slice(Walk(model, start, run.seed.spawn(1)[0], run.wanted), sampler)]

    def advance(self) -> None:
        """Take each walk one slice further, and offer what it has found."""
        run, settings, clock = self.run, self.run.settings, self.run.clock
        slices, first = self.slices, self.slices[0]
        seconds = _SECONDS + _SECONDS_AN_ENTRY * first.walk.problem.size
        for part in slices:
            part.most_calls = min(_STEPS if len(slices) == 1 else math.inf, run.calls_left)
            part.until = time.time() + seconds if clock.limited else math.inf
            if not run.open_ended:
                part.most_reads = run.remaining
                part.reads_each = max(1, math.ceil(run.remaining / run.calls_left))
        if len(slices) == 1:
            self._report(_go(first))
        else:
            patience, work = Clock(clock.deadline + _GRACE), clock.left * len(slices)
            for index, part in run.executor.completed(_go, slices, work, patience):
                slices[index] = part
                self._report(part)
        shared = run.open_ended and isinstance(settings.sampler, str) and not settings.max_calls
        shared &= not self._mending
        if shared and len(slices) == 1 and clock.left > _WORTH_WORKERS and not run.finished:
            seeds = run.seed.spawn(run.executor.workers - 1)
            slices += [_Slice(first.walk.fork(seed), copy(first.sampler)) for seed in seeds]

    def _report(self, part: _Slice) -> None:
        run, (solutions, nearest) = self.run, part.walk.collect()
        # A slice that has been to a worker has a copy of the clock.
        run.clock.interrupted |= part.sampler.settings.clock.interrupted
        if nearest is not None and run.findings.cutoff is None:
            run.offer_choices("windows", nearest[1])
        if not self._mending:
            for solution in solutions:
                run.offer_choices("windows", solution.choices, solution.cost, solution.reads)
                self.best = solution.cost if self.best is None else min(self.best, solution.cost)
        if part.calls:
            run.calls += part.calls
            run.record(part.spins, part.reads, 0 if solutions or nearest is None else nearest[0])
            run.stage = f"windows of {plural(part.sampler.sizes[0], 'spin')}"
            run.count_reads(part.reads, None if run.open_ended else run.budget)
        if self._mending:
            self._mend(part, solutions)

    def _mend(self, part: _Slice, solutions: list[Solution]) -> None:
        """Once a slice brings nothing nearer, offer the nearest solution, and go on from it."""
        run, before = self.run, self._mended
        known = [before, *solutions] if before else solutions
        self._mended = min(known, key=lambda solution: solution.cost, default=None)
        if self._mended and (self._mended is before or run.finished):
            run.offer_choices("windows", self._mended.choices, reads=self._mended.reads)
            self._mending = False
            part.walk = Walk(self.model, self._mended.choices, run.seed.spawn(1)[0], run.wanted)


def _go(part: _Slice) -> _Slice:
    part.calls = part.reads = part.spins = 0
    walk, clock = part.walk, part.sampler.settings.clock
    try:
        while part.calls < part.most_calls and part.reads != part.most_reads and not clock.stopped:
            left = part.reads_each if part.most_reads is None else part.most_reads - part.reads
            sizes, reads = walk.step(part.sampler, min(part.reads_each, left))
            part.calls, part.reads = part.calls + 1, part.reads + reads
            part.spins, part.windows = max(part.spins, sum(sizes)), part.windows + len(sizes)
            if walk.satisfied or time.time() > part.until:
                break
    except Stopped:
        pass
    except KeyboardInterrupt:
        clock.interrupted = True
    return part
