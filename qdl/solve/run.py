"""A run of a strategy: its budget, its log, and the best answer that the checker has accepted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Ints, Spins
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.executors import SERIAL, Executor
from qdl.ground.program import Verdict
from qdl.solve.result import Round
from qdl.solve.samplers.ocean import Request, draw

if TYPE_CHECKING:
    import dimod

Progress = Callable[[str], None]
"""Takes one line on how the work stands."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """Spins of the compiled model, and what the checker said of them."""

    spins: Spins
    verdict: Verdict


@dataclass(eq=False)
class Run:
    """All that a strategy may do: sample within the budget, and offer spins to the checker."""

    model: Model
    sampler: str | dimod.Sampler
    budget: int
    sweeps: int
    seed: np.random.SeedSequence
    executor: Executor = SERIAL
    progress: Progress | None = None

    used: int = 0
    rounds: list[Round] = field(default_factory=list)
    best: Candidate | None = None
    """The cheapest accepted candidate."""
    _nearest: Spins | None = None
    _verdicts: dict[bytes, Verdict] = field(default_factory=dict)
    _successes: Counter[tuple[int, ...]] = field(default_factory=Counter)

    @property
    def remaining(self) -> int:
        return self.budget - self.used

    @property
    def finished(self) -> bool:
        """Whether the budget is spent, or there is an answer that nothing could improve on."""
        return not self.remaining or not (self.best is None or self.model.ground.has_objective)

    @property
    def successes(self) -> int:
        """The reads that were accepted at the best cost."""
        return self._successes[self.best.verdict.cost] if self.best else 0

    def sample(
        self,
        ising: Ising,
        reads: int,
        labels: Ints | None = None,
        *,
        beta_range: tuple[float, float] | None = None,
    ) -> Spins:
        """Spend up to `reads` of the budget. Rows are reads, the lowest energy first.

        `labels` gives the compiled model's number for each spin, if some have been left out.
        `beta_range` is the first and last inverse temperature, for a sampler that takes them.
        """
        reads = min(reads, self.remaining)
        if not ising.size:
            self.used += 1
            return np.zeros((1, 0), np.int8)

        def spend(count: int) -> None:
            self.used += count
            if self.progress:
                stage = f"round {len(self.rounds) + 1}, {ising.size:,} spins"
                cost = f", cost {list(self.best.verdict.cost)}" if self.best else ""
                self.progress(f"{stage}, {self.used} of {self.budget} reads{cost}")

        spend(0)
        request = Request(
            self.sampler, ising, labels, reads, self.sweeps, self.seed.spawn(1)[0], beta_range
        )
        return draw(request, self.executor, spend)

    def record(self, spins: int, reads: int, violations: int, dropped: int = 0) -> None:
        self.rounds.append(Round(spins, reads, violations, dropped))

    def offer(self, candidates: Spins, occurrences: Ints | int = 1) -> list[Verdict | None]:
        """Put rows of the compiled model's spins to the checker, the most promising first.

        `occurrences` counts the reads behind each row; a meet has none. Returns the verdicts, with
        `None` for a row that was plainly not an answer.
        """
        ground = self.model.ground
        truth = self.model.truth(candidates)
        verdicts: list[Verdict | None] = [None] * len(candidates)
        counts = np.broadcast_to(occurrences, len(candidates))
        self._nearest = candidates[0]
        for row in ground.shortlist(truth):
            key = np.packbits(truth[row]).tobytes()
            if key not in self._verdicts:
                self._verdicts[key] = ground.check(truth[row])
            verdict = verdicts[row] = self._verdicts[key]
            if verdict.accepted:
                self._successes[verdict.cost] += int(counts[row])
                if self.best is None or verdict.cost < self.best.verdict.cost:
                    self.best = Candidate(candidates[row], verdict)
        return verdicts

    def outcome(self) -> Candidate | None:
        """The best answer, or else the last miss with the checker's reason."""
        if self.best is not None or self._nearest is None:
            return self.best
        true = self.model.truth(self._nearest[np.newaxis])[0]
        return Candidate(self._nearest, self.model.ground.check(true))
