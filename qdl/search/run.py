"""A run: the one object that every search draws its budget from, and reports to."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Bools, Ints, Spins
from qdl.choices import READS, TIME_LIMIT
from qdl.encode.completion import CompletionModel
from qdl.encode.horn import HornModel
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.errors import plural
from qdl.executors import SERIAL, Executor
from qdl.executors.clock import Clock
from qdl.ground.program import Verdict
from qdl.search.findings import Candidate, Cost, Findings
from qdl.search.result import FoundBy, Round
from qdl.search.samplers.ocean import Request, batches, by_energy, estimate_seconds
from qdl.search.settings import Progress, Settings

if TYPE_CHECKING:
    from qdl.search.bound import LowerBound

_LEAST_ROUNDS = 30  # under a time limit, however many reads are asked for
_LARGEST_ROUND = 10_000  # reads, which wait in memory to be checked


@dataclass(eq=False)
class Run:
    """A search spends the budget, offers spins or choices, and ends when the run is `finished`.

    It need not catch `Stopped` or `KeyboardInterrupt`: what it has offered is kept.
    """

    model: Model
    settings: Settings
    seed: np.random.SeedSequence
    executor: Executor = SERIAL
    progress: Progress | None = None

    used: int = 0
    """The reads so far."""
    calls: int = 0
    """The calls to the sampler so far."""
    rounds: list[Round] = field(default_factory=list)
    stage: str = ""
    """What the search is at, for the line of progress."""
    proved: bool = False
    """Whether an exact solver has shown that nothing is better than what it offered."""

    def __post_init__(self) -> None:
        self.clock: Clock = self.settings.clock
        self.wanted = 1 if isinstance(self.model, HornModel) else self.settings.answers or 1
        """How many different answers are asked for."""
        self.findings = Findings(self.model.ground, self.clock, self.wanted)
        self.budget = self.settings.reads or READS
        """The reads to plan for. An `open_ended` run always has as many left."""
        self.open_ended = self.settings.open_ended(self.model)
        self._relaxation = self._relax() if self.settings.bound else None
        if self.settings.start is not None:  # first, so that only a cheaper answer displaces it
            self.findings.check(self.settings.start, "given")

    def _relax(self) -> LowerBound | None:
        if self.model.constraints is None or not self.model.ground.has_objective:
            return None
        from qdl.search.bound import LowerBound

        timed = self.clock.limited
        relaxation = LowerBound(
            self.model.constraints, self.clock if timed else Clock.of(TIME_LIMIT)
        )
        if not timed:  # so that the result cannot depend on when the bound arrives
            self.stage = "bounding the cost"
            self.count_reads(0)
            self._await(relaxation)
        return relaxation

    def _await(self, relaxation: LowerBound) -> None:
        try:
            relaxation.wait()
        except KeyboardInterrupt:
            self.clock.interrupted = True

    def close(self) -> None:
        """End the run, once the bound is in or the time is up."""
        if self._relaxation is not None:
            if not self.proved:
                self._await(self._relaxation)
            self._relaxation.close()

    @property
    def bound(self) -> Cost | None:
        """If a bound is asked for: an optimal answer costs at least this, at each level."""
        if self._relaxation is None:
            return () if self.settings.bound else None
        best = self.findings.trace[-1][1] if self.findings.trace else None
        return best if self.proved else self._relaxation.beside(best)

    @property
    def remaining(self) -> int:
        if not self.calls_left:
            return 0
        return self.budget if self.open_ended else max(self.budget - self.used, 0)

    @property
    def calls_left(self) -> float:
        return (self.settings.max_calls or math.inf) - self.calls

    @property
    def best(self) -> Candidate | None:
        """The cheapest accepted candidate."""
        return self.findings.best

    @property
    def should_stop(self) -> bool:
        """Whether the clock has stopped, or there are enough answers that nothing could beat."""
        self.findings.settle(if_idle=True)
        return self.clock.stopped or self._unbeatable(self.findings.cutoff)

    @property
    def finished(self) -> bool:
        """Whether the search should stop, or has spent its reads."""
        return self.should_stop or not self.remaining

    def count_reads(self, reads: int, of: int | None = None) -> None:
        """Also brings the line of progress up to date, which may show how many are planned."""
        self.used += reads
        if self.progress:
            self.findings.settle(if_idle=True)  # a search may be silent long after its last claim
            parts = [self.stage] if self.stage else []
            parts.append(f"{self.used} of {of} reads" if of else plural(self.used, "read"))
            if self.clock.limited:
                parts.append(f"{self.clock.left:.0f} s left")
            if self.findings.trace:
                cost = self.model.ground.user_cost(self.findings.trace[-1][1])
                parts.append(f"best cost {' '.join(map(str, cost))}")
            self.progress(", ".join(parts))

    def record(self, spins: int, reads: int, violations: int, dropped: int = 0) -> None:
        self.rounds.append(Round(spins, reads, violations, dropped))

    def sample(
        self,
        ising: Ising,
        reads: int,
        labels: Ints | None = None,
        *,
        beta_range: tuple[float, float] | None = None,
    ) -> Spins:
        """Spend from one to `reads` of the budget. Rows are reads, the lowest energy first.

        `labels` gives the compiled model's number for each spin, if some have been left out.
        `beta_range` is the first and last inverse temperature, for a sampler that takes them.
        """
        reads = min(reads, _LARGEST_ROUND)
        if self.clock.limited and ising.size:
            seconds = (self.clock.deadline - self.clock.started) / _LEAST_ROUNDS
            each = estimate_seconds(ising, 1, self.settings.sweeps)
            reads = max(1, int(min(reads, seconds / each)))
        return by_energy(ising, self.stream(ising, reads, labels, beta_range=beta_range))

    def stream(
        self,
        ising: Ising,
        reads: int,
        labels: Ints | None = None,
        *,
        beta_range: tuple[float, float] | None = None,
    ) -> Iterator[Spins]:
        """As `sample`, but batch by batch, and all the reads unless the clock stops."""
        if not ising.size:
            self.used += 1
            yield np.zeros((1, 0), np.int8)
            return
        self.stage = f"round {len(self.rounds) + 1}, {ising.size:,} spins"
        planned = None if self.open_ended else self.budget
        self.count_reads(0, planned)
        settings, seed = self.settings, self.seed.spawn(1)[0]
        reads = min(reads, self.remaining)
        request = Request(
            settings.sampler, ising, labels, reads, settings.sweeps, seed, beta_range, self.clock
        )
        self.calls += 1
        for batch in batches(request, self.executor):
            self.count_reads(len(batch), planned)
            yield batch

    def offer(
        self, candidates: Spins, occurrences: Ints | int = 1, found_by: FoundBy = "sampler"
    ) -> list[Verdict | None]:
        """Put rows of the compiled model's spins to the checker, the most promising first.

        `occurrences` counts the reads behind each row; a meet has none. Returns the verdicts, with
        `None` for a row that was plainly not an answer, or that there was no time to check.
        """
        truth = self.model.truth(candidates)
        verdicts: list[Verdict | None] = [None] * len(candidates)
        counts = np.broadcast_to(occurrences, len(candidates))
        for row in self.model.ground.shortlist(truth):
            reads = int(counts[row])
            verdicts[row] = self.findings.check(truth[row], found_by, candidates[row], reads)
            if self.findings.closed:
                break
        if verdicts[0] is None:
            self.findings.miss(truth[0], candidates[0])
        return verdicts

    def offer_choices(
        self, found_by: FoundBy, choices: Bools, cost: Sequence[int] | None = None, reads: int = 0
    ) -> None:
        """Put one setting of the constraint model's choices to the checker.

        With the `cost` that the search computed for a solution, constants included, this takes
        microseconds: the check waits, and is skipped if something better comes first. A miss has
        no `cost`. `reads` is how many reads ended here, for `p_succ`.
        """
        setting, findings = np.array(choices, bool)[np.newaxis], self.findings
        improvements = len(findings.trace)

        def spell() -> Bools:
            assert isinstance(self.model, CompletionModel)
            evaluator = self.model.evaluator
            return np.asarray(evaluator.atoms(evaluator.nodes(setting))[0])

        claimed = None if cost is None else tuple(map(int, cost))
        if claimed is None or (reads and not (self.best and self.best.verdict.cost < claimed)):
            findings.check(spell(), found_by, reads=reads)
        else:
            findings.claim(claimed, spell, found_by)
            if self._unbeatable(claimed):
                findings.settle()
        if len(findings.trace) > improvements:
            self.count_reads(0)

    def _unbeatable(self, cost: Cost | None) -> bool:
        return cost is not None and (not self.model.ground.has_objective or cost == self.bound)
