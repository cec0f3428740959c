"""The whole search: which level gets the next generation, how long it is, and when to stop."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from qdl.arrays import NONE, Bools, Ints
from qdl.errors import QdlError, warn
from qdl.model import Evaluator
from qdl.model.constraints import ConstraintModel
from qdl.search.findings import Cost
from qdl.search.native.level import LevelSearch
from qdl.search.native.mend import mend
from qdl.search.native.read import Plan, Read
from qdl.search.native.workers import performed
from qdl.search.nearest import choices_of, is_solution
from qdl.search.run import Run

_GENERATION = 8
"""Reads in a generation. Without a time limit, this does not depend on the number of workers."""
_GROWTH = 1.6
_MOST_KEPT = 1024  # answers in one read
# Without a time limit or a number of reads, in units of work. A core does 2e8 in a second.
_BRIEF, _PATIENT = (4e8, 8e8), (1e9, 4e9)
_FEW_CHOICES = 200
_UNANSWERED = 8e9
_FOR_EACH_STATE = 3_000


@dataclass(eq=False)
class _Effort:
    """The work that one level has had since the level above last improved."""

    length: float
    """That of its next reads."""
    spent: int = 0
    fruitful: int = 0
    """How much had been spent when it last improved."""


class Search:
    def __init__(self, model: ConstraintModel, shown: Ints, run: Run) -> None:
        self.model, self.run, self.evaluator = model, run, Evaluator(model)
        self.shown = shown if run.wanted > 1 else NONE
        self.random = np.random.default_rng(run.seed)
        self.levels = len(model.costs.constants)
        self.searches: dict[int, LevelSearch] = {}
        self.efforts: dict[int, _Effort] = {}
        self.best: tuple[Cost, Bools] | None = None
        self.moves = 0
        self._speed = 0.0  # work a second, for each worker
        self._offered: set[bytes] = set()
        self._wrong: list[int] = []  # the broken rows of each read that this generation has counted

    def carry_out(self) -> None:
        try:
            self._set_out()
            self._generations()
        except QdlError as error:  # the cluster has gone
            if self.best is None:
                raise
            warn(f"the search ended early: {error.message}")

    def _set_out(self) -> None:
        """Take the given plan as the best so far, or else the nearest solution to it."""
        run, model = self.run, self.model
        if run.settings.start is None or run.finished:
            return
        start = choices_of(model, run.settings.start)
        found = start if is_solution(model, start) else mend(model, start, run, self.random)
        if found is not None:
            self._offer(found, None)

    def _generations(self) -> None:
        run = self.run
        while not run.finished and (level := self._next_level()) is not None:
            search, effort = self.searches[level], self.efforts[level]
            before, ranking = self.best, self._ranking()
            count, work = self._generation(effort)
            wanted = min(2 * run.wanted, _MOST_KEPT) if run.wanted > 1 else 0
            ceilings = (run.findings.cutoff if wanted else None) or (before[0] if before else ())
            plans = search.plan(count, work, ceilings[:level], wanted)
            started = time.monotonic()
            self._wrong.clear()
            reads = self._perform(plans, search)
            if self._wrong:
                run.record(self.model.choices, len(self._wrong), min(self._wrong))
            if len(reads) < len(plans):
                return
            done = sum(read.work for read in reads)
            busy = min(run.executor.workers, count)
            self._speed = done / busy / max(time.monotonic() - started, 1e-3)
            search.learn(plans, reads, before[0][level] if before and self.levels else None)
            effort.spent, effort.length = effort.spent + done, effort.length * _GROWTH
            if self._ranking() != ranking:
                effort.fruitful = effort.spent

    def _ranking(self) -> object:
        """Changes whenever the answers get better or more."""
        if self.run.wanted > 1:
            return [answer.verdict.cost for answer in self.run.findings.answers]
        return self.best and self.best[0]

    def _level_search(self, level: int) -> LevelSearch:
        if level not in self.searches:
            settings = self.run.settings
            search = LevelSearch(self.model, level, self.shown, self.random, settings.without)
            self.searches[level] = search
            if self.best and self.levels:
                search.admit(self.best[0][level], self.best[1])
                search.warm = settings.start is not None
        if level not in self.efforts:
            nodes = self.searches[level].problem.variables.node_count
            self.efforts[level] = _Effort(2.0 * self.run.settings.sweeps * min(nodes + 20, 5_000))
        return self.searches[level]

    def _next_level(self) -> int | None:
        """The one that has gone least long without improving, the lower ones counting double."""
        run = self.run
        levels = range(max(self.levels, 1) if self.best else 1)
        unsettled = [level for level in levels if not self._settled(level)]
        if run.open_ended and self.best:
            # An improvement of a higher level would come too late for the lower ones.
            share = run.clock.left / (run.clock.deadline - run.clock.started)
            unsettled = unsettled[int(max(1 - 4 * share, 0) * len(unsettled)) :] or unsettled[-1:]

        def idle(level: int) -> float:
            effort = self.efforts[level]
            return (effort.spent - effort.fruitful / 2) * 1.5**level

        return min(unsettled, key=idle, default=None)

    def _settled(self, level: int) -> bool:
        run, problem = self.run, self._level_search(level).problem
        effort, single = self.efforts[level], run.wanted == 1
        if single and self.best and self.levels and self.best[0][level] <= problem.floor:
            return True
        if run.settings.reads is not None or run.open_ended:
            return False
        every_state = 2 ** min(problem.bits, 60) * _FOR_EACH_STATE * (1 + problem.size / 200)
        if effort.spent > every_state or (self.searches[0].exhausted and (single or not self.best)):
            return True
        return effort.spent >= self._allowance(effort)

    def _allowance(self, effort: _Effort) -> float:
        """The work that a level gets when the user has set no limit."""
        if self.run.settings.work:
            return self.run.settings.work / max(self.levels, 1)
        if self.best is None:
            return _UNANSWERED
        small = self.model.choices <= _FEW_CHOICES
        least, most = _BRIEF if small else _PATIENT
        return min(max(least, 3 * effort.fruitful), most) / math.sqrt(max(self.levels, 1))

    def _generation(self, effort: _Effort) -> tuple[int, int]:
        """How many reads, and the work of each."""
        run, workers = self.run, self.run.executor.workers
        if not run.open_ended:
            if run.settings.reads is None:
                left = max(self._allowance(effort) - effort.spent, effort.spent / 4)
                return _GENERATION, int(min(effort.length, left / _GENERATION))
            effort.length = effort.length / _GROWTH if effort.spent else effort.length
            return min(_GENERATION, run.remaining), int(effort.length)
        rounds = math.ceil(_GENERATION / workers)
        room = (self._speed or 1e8) * run.clock.left / (self.levels or 1)
        if run.executor.remote:  # a task takes a while to travel
            effort.length = max(effort.length, min(1e8, room / 8 / rounds))
        if not self._speed:
            effort.length = min(effort.length, room / 8 / rounds)
        elif room < 1.7 * rounds * effort.length:
            rounds = min(max(round(room / effort.length), 1), rounds)
            return rounds * workers, int(max(room / rounds, 1e6))
        return rounds * workers, int(effort.length)

    def _perform(self, plans: list[Plan], search: LevelSearch) -> list[Read]:
        """The reads in the plans' order, unless the run stopped first."""
        run, reads, taken = self.run, {}, 0
        timed = run.clock.limited

        def report(choices: Bools, cost: int) -> None:
            if timed and (
                self.best is None or not self.levels or cost < self.best[0][search.level]
            ):
                self._offer(choices, cost)

        for index, read in performed(plans, run, report):
            reads[index] = read
            if timed or run.clock.interrupted:
                self._take(read)
            # Without a time limit, reads count in the order of their plans, whoever ends first.
            while not timed and taken in reads and not run.should_stop:
                self._take(reads[taken])
                taken += 1
        return [reads[index] for index in sorted(reads)]

    def _take(self, read: Read) -> None:
        self.moves += read.moves
        self._wrong.append(read.wrong)
        self.run.stage = f"{self.moves:,} moves"
        if read.wrong:
            if self.best is None:
                self.run.offer_choices("native", read.choices)
        else:
            self._offer(read.choices, read.cost, reads=1)
        for other in read.others:
            if (key := np.packbits(other).tobytes()) not in self._offered:
                self._offered.add(key)
                self._offer(other, None)
        self.run.count_reads(1)

    def _offer(self, choices: Bools, known: int | None, reads: int = 0) -> None:
        if known is None or self.levels > 1:
            cost = tuple(
                self.evaluator.costs(self.evaluator.nodes(choices[np.newaxis]))[0].tolist()
            )
        else:
            cost = (known,)[: self.levels]
        self.run.offer_choices("native", choices, cost, reads)
        old = self.best[0] if self.best else None
        if old is None or cost < old:
            self.best = cost, choices
        assert self.best is not None
        for level, search in self.searches.items():
            if old is not None and cost[:level] < old[:level]:
                search.elites.clear()
                effort = self.efforts[level]
                effort.spent = effort.fruitful = 0
                effort.length /= _GROWTH
            if self.levels and cost[:level] == self.best[0][:level]:
                search.admit(cost[level], choices)
