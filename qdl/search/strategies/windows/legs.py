"""Spending a run on walks, leg by leg: one walk, or under a time limit one for each worker."""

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
from qdl.search.run import Run
from qdl.search.strategies.windows.jit import mark_ready, off_the_clock
from qdl.search.strategies.windows.sampling import WindowSampler
from qdl.search.strategies.windows.walk import Walk

_STEPS = 50
"""The most in a leg that runs in this process."""
_SECONDS, _SECONDS_AN_ENTRY = 1.0, 2e-6
"""A worker's leg is long enough to repay sending its walk there and back."""
_WORTH_WORKERS = 15.0
"""The seconds that must be left: a worker takes a few to load the compiled code."""
_HOMEWARD = 0.5
"""The seconds past the deadline in which a worker's leg is still awaited."""


@dataclass(eq=False)
class _Leg:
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
    """Those of all its walk's legs."""


class Walks:
    """A run's walks. They start from an earlier read's choices, or else from the first window's."""

    def __init__(
        self, run: Run, model: ConstraintModel, sampler: WindowSampler, start: Bools | None = None
    ) -> None:
        self.run, self.model, self._sampler, self._start = run, model, sampler, start
        self.legs: list[_Leg] = []
        self.best: Cost | None = None

    def advance(self) -> None:
        """Take each walk one leg further, and offer what it has found."""
        run, settings, clock = self.run, self.run.settings, self.run.clock
        if not self.legs:
            with off_the_clock(clock, run.progress):
                walk = Walk(self.model, self._start, run.seed.spawn(1)[0], run.wanted)
                walk.rehearse()
            mark_ready()
            self.legs.append(_Leg(walk, self._sampler))
        legs, first = self.legs, self.legs[0]
        seconds = _SECONDS + _SECONDS_AN_ENTRY * len(first.walk.state.table.bits)
        for leg in legs:
            leg.most_calls = min(_STEPS if len(legs) == 1 else math.inf, run.calls_left)
            leg.until = time.time() + seconds if clock.limited else math.inf
            if not run.open_ended:
                leg.most_reads = run.remaining
                leg.reads_each = max(1, math.ceil(run.remaining / run.calls_left))
        if len(legs) == 1:
            self._report(_go(first))
        else:
            patience = Clock(clock.deadline + _HOMEWARD)
            for index, leg in run.executor.completed(_go, legs, clock.left * len(legs), patience):
                legs[index] = leg
                self._report(leg)
        shared = run.open_ended and isinstance(settings.sampler, str) and not settings.max_calls
        if shared and len(legs) == 1 and clock.left > _WORTH_WORKERS and not run.finished:
            seeds = run.seed.spawn(run.executor.workers - 1)
            legs += [_Leg(first.walk.fork(seed), copy(first.sampler)) for seed in seeds]

    def _report(self, leg: _Leg) -> None:
        run, (solutions, nearest) = self.run, leg.walk.collect()
        # A leg that has been to a worker has a copy of the clock.
        run.clock.interrupted |= leg.sampler.settings.clock.interrupted
        for solution in solutions:
            run.offer_choices("windows", solution.choices, solution.cost, solution.reads)
            self.best = solution.cost if self.best is None else min(self.best, solution.cost)
        if nearest is not None and run.findings.cutoff is None:
            run.offer_choices("windows", nearest[1])
        if leg.calls:
            run.calls += leg.calls
            run.record(leg.spins, leg.reads, 0 if solutions or nearest is None else nearest[0])
            run.stage = f"windows of {plural(leg.sampler.sizes[0], 'spin')}"
            run.count_reads(leg.reads, None if run.open_ended else run.budget)


def _go(leg: _Leg) -> _Leg:
    leg.calls = leg.reads = leg.spins = 0
    walk, clock = leg.walk, leg.sampler.settings.clock
    try:
        while leg.calls < leg.most_calls and leg.reads != leg.most_reads and not clock.stopped:
            left = leg.reads_each if leg.most_reads is None else leg.most_reads - leg.reads
            sizes, reads = walk.step(leg.sampler, min(leg.reads_each, left))
            leg.calls, leg.reads = leg.calls + 1, leg.reads + reads
            leg.spins, leg.windows = max(leg.spins, sum(sizes)), leg.windows + len(sizes)
            if walk.satisfied or time.time() > leg.until:
                break
    except Stopped:
        pass
    except KeyboardInterrupt:
        clock.interrupted = True
    return leg
