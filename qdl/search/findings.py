"""What a search has found: the answers that the checker accepted, or else the nearest miss."""

from __future__ import annotations

import time
from bisect import insort
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from qdl.arrays import Bools, Spins
from qdl.executors.clock import Clock
from qdl.ground.program import GroundProgram, Verdict
from qdl.search.result import FoundBy

Cost = tuple[int, ...]

_CHECKING_SHARE = 0.05  # of the time, at most, goes to checking claims as they come
_OVERTIME = 0.3  # seconds of checking once the clock has stopped


@dataclass(frozen=True, eq=False)
class Candidate:
    """The atoms that a search proposed, and what the checker said of them."""

    true: Bools
    verdict: Verdict
    found_by: FoundBy | None = None
    """`None` for a miss."""
    spins: Spins | None = None
    """The read that spelled them, unless they came as choices."""


@dataclass(frozen=True, order=True)
class _Claim:
    """A search's word that some atoms are an answer. Of two at one cost, the earlier counts."""

    cost: Cost
    serial: int
    seconds: float = field(compare=False)
    spell: Callable[[], Bools] = field(compare=False)
    found_by: FoundBy = field(compare=False)


class Findings:
    """The only way to an answer. It keeps the `wanted` cheapest that differ in what they show."""

    def __init__(self, ground: GroundProgram, clock: Clock, wanted: int = 1) -> None:
        self.ground, self.clock, self.wanted = ground, clock, wanted
        self.trace: list[tuple[float, Cost]] = []
        """When the best cost fell, and to what."""
        self.successes: Counter[Cost] = Counter()
        """The accepted reads at each cost."""
        self._kept: dict[Hashable, Candidate] = {}
        self._ranking: list[tuple[Cost, int, Hashable]] = []
        self._nearest: tuple[int, Bools, Spins | None] | None = None
        self._verdicts: dict[bytes, Verdict] = {}
        self._claims: list[_Claim] = []
        self._serials = count()
        self._busy_until = 0.0
        self._closing: float | None = None

    @property
    def answers(self) -> list[Candidate]:
        """The accepted candidates, best first."""
        self.settle()
        return [self._kept[key] for _, _, key in self._ranking]

    @property
    def best(self) -> Candidate | None:
        self.settle()
        return self._kept[self._ranking[0][2]] if self._ranking else None

    @property
    def cutoff(self) -> Cost | None:
        """Only what costs less is of use; `None` until the checker has accepted enough answers."""
        return self._ranking[-1][0] if len(self._ranking) >= self.wanted else None

    @property
    def closed(self) -> bool:
        """Whether the clock has stopped, and the moment for checking what is left has passed."""
        if self._closing is None and self.clock.stopped:
            self._closing = time.monotonic() + _OVERTIME
        return self._closing is not None and time.monotonic() > self._closing

    def check(
        self, true: Bools, found_by: FoundBy, spins: Spins | None = None, reads: int = 0
    ) -> Verdict:
        """Ask the checker now. `reads` is how many reads spelled these atoms."""
        verdict = self._verdict(true)
        if verdict.accepted:
            self.successes[verdict.cost] += reads
            candidate = Candidate(true, verdict, found_by, spins)
            self._keep(candidate, next(self._serials), self.clock.elapsed)
        else:
            self.miss(true, spins)
        return verdict

    def claim(self, cost: Cost, spell: Callable[[], Bools], found_by: FoundBy) -> None:
        """Check a promised answer when there is time to. Most are outdone before that.

        True claims lead to the same answers whenever they are checked.
        """
        if self.cutoff is None or cost < self.cutoff:
            claim = _Claim(cost, next(self._serials), self.clock.elapsed, spell, found_by)
            self._claims.append(claim)
        self.settle(if_idle=True)

    def settle(self, *, if_idle: bool = False) -> None:
        """Check the waiting claims, the cheapest first, for as long as they could be of use."""
        start = time.monotonic()
        if not self._claims or (if_idle and start < self._busy_until):
            return
        self._claims.sort()
        for claim in self._claims:
            outdone = self.cutoff is not None and (claim.cost, claim.serial) > self._ranking[-1][:2]
            if outdone or (self.closed and self._ranking):
                break
            true = claim.spell()
            if (verdict := self._verdict(true)).accepted:
                self._keep(Candidate(true, verdict, claim.found_by), claim.serial, claim.seconds)
            else:
                self.miss(true)
        self._claims.clear()
        self._busy_until = start + (time.monotonic() - start) / _CHECKING_SHARE

    def miss(self, true: Bools, spins: Spins | None = None) -> None:
        """Remember what is no answer, unless something came nearer."""
        if not self._ranking:
            distance = self.ground.distance(true)
            if self._nearest is None or distance <= self._nearest[0]:
                self._nearest = distance, true, spins

    def nearest(self) -> Candidate | None:
        """The best answer, or else the nearest miss with the checker's reason."""
        if self.best is not None or self._nearest is None:
            return self.best
        _, true, spins = self._nearest
        return Candidate(true, self._verdict(true), None, spins)

    def _verdict(self, true: Bools) -> Verdict:
        key = np.packbits(true).tobytes()
        if key not in self._verdicts:
            self._verdicts[key] = self.ground.check(true)
        return self._verdicts[key]

    def _keep(self, candidate: Candidate, serial: int, seconds: float) -> None:
        ranking, rank = self._ranking, (candidate.verdict.cost, serial)
        if self.cutoff is not None and rank > ranking[-1][:2]:
            return
        key = self.ground.answer(candidate.true) if self.wanted > 1 else None
        if key in self._kept:
            twin = next(entry for entry in ranking if entry[2] == key)
            if twin[:2] <= rank:
                return
            ranking.remove(twin)
        if self.ground.has_objective and not (self.trace and self.trace[-1][1] <= rank[0]):
            self.trace.append((max([seconds, *(at for at, _ in self.trace[-1:])]), rank[0]))
        self._kept[key] = candidate
        insort(ranking, (*rank, key), key=lambda entry: entry[:2])
        if len(ranking) > self.wanted:
            del self._kept[ranking.pop()[2]]
