"""Solving a model that is too large for one annealer: piece by piece, wave after wave."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from qdl.choices import READS
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.errors import LimitError
from qdl.executors import SERIAL, Executor
from qdl.executors.clock import Clock, Stopped
from qdl.executors.tasks import inside_task
from qdl.hardware.embedding import DoesNotEmbed, Embedding
from qdl.search.findings import Cost
from qdl.search.outcome import Outcome
from qdl.search.pieces.chip import embed_or_cut
from qdl.search.pieces.cut import ComponentTooLarge, Pieces
from qdl.search.pieces.horn import HornPieces
from qdl.search.pieces.windowed import solve_by_windows, takes_windows
from qdl.search.result import DeviceReport, FoundBy
from qdl.search.run import Run
from qdl.search.samplers.ocean import estimate_seconds
from qdl.search.settings import Progress, Settings
from qdl.search.whole import solve_whole

_USUAL_READS = 10  # what `adaptive` spends on Horn clauses, to estimate the work
_FIRST_PASS = 0.1  # the share of a time limit in which every piece gets a first answer
_GRACE = 0.5  # the seconds past the deadline in which a worker's outcome is still awaited


@dataclass(frozen=True, eq=False)
class _Task:
    model: Model
    settings: Settings
    seed: np.random.SeedSequence
    share: float = 1.0
    """Its part of the time that is left when it starts, if the pieces run one after another."""
    workers: int = 1

    @property
    def seconds(self) -> float:
        settings = self.settings
        if settings.open_ended(self.model):
            return settings.clock.left * self.share
        early = isinstance(self.model, HornModel) and settings.strategy == "adaptive"
        reads = min(settings.reads or READS, _USUAL_READS) if early else settings.reads or READS
        return estimate_seconds(self.model.ising, reads, settings.sweeps)


def solve_in_pieces(
    model: Model,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor = SERIAL,
    progress: Progress | None = None,
) -> Outcome:
    """Solve a model whole if it is within `settings.max_spins` and the chip.

    Or else solve it in pieces, and by windows where it has choices and cannot be cut.
    """
    windows, chip = takes_windows(model, settings), settings.chip
    fitted: Embedding | Pieces | None = settings.embedding
    if windows and settings.start is not None and not fitted:  # a whole read starts from nothing
        return solve_by_windows(model, settings, seed, executor, progress)
    try:
        if settings.max_spins is not None and model.size > settings.max_spins:
            fitted = _cut(model, settings.max_spins)
        elif chip and not fitted and model.size:
            if progress:
                progress(f"embedding on {chip.name}")
            seconds = settings.embedding_seconds
            fitted = embed_or_cut(model, chip, _cut, seed, seconds, executor, windows=windows)
    except (ComponentTooLarge, DoesNotEmbed):
        if not windows:
            raise
        return solve_by_windows(model, settings, seed, executor, progress)
    if isinstance(fitted, Pieces):
        return _Waves(fitted, settings, seed, executor, progress).solve()
    return solve_whole(model, replace(settings, embedding=fitted), seed, executor, progress)


def _cut(model: Model, limit: int) -> Pieces:
    if isinstance(model, HornModel):
        return HornPieces(model, limit)
    from qdl.encode.completion import CompletionModel
    from qdl.search.pieces.independent import IndependentParts

    assert isinstance(model, CompletionModel)
    return IndependentParts(model, limit)


def _solve_piece(task: _Task) -> Outcome:
    left = task.settings.clock.left
    if not left:
        raise Stopped
    share = min(task.share * (task.workers if inside_task() else 1), 1.0)
    outcome = solve_in_pieces(
        task.model, replace(task.settings, clock=Clock.of(left * share)), task.seed
    )
    task.settings.clock.interrupted |= outcome.interrupted
    return outcome


class _Waves:
    """The runs on a model's pieces, which report to one run on the whole."""

    def __init__(
        self,
        pieces: Pieces,
        settings: Settings,
        seed: np.random.SeedSequence,
        executor: Executor,
        progress: Progress | None,
    ) -> None:
        # A sampler object may hold state, or a connection.
        executor = executor if isinstance(settings.sampler, str) else SERIAL
        self.pieces, self.run = pieces, Run(pieces.model, settings, seed, executor, progress)
        self.best: dict[int, Outcome] = {}
        self.log: list[tuple[int, Outcome]] = []
        self.failed: int | None = None
        if (settings.max_calls or len(pieces.members)) < len(pieces.members):
            raise LimitError(
                f"{len(pieces.members):,} pieces need a call each, and --max-calls leaves them "
                f"{settings.max_calls:,}; allow more calls, or larger pieces"
            )

    def solve(self) -> Outcome:
        run, settings = self.run, self.run.settings
        # A piece that optimises takes all the time that it is given.
        greedy = run.model.ground.has_objective and settings.sampler != "exact"
        twice = greedy and run.open_ended and not (settings.chip or settings.max_calls)
        try:
            for part in (_FIRST_PASS, 1.0) if twice else (1.0,):
                if not run.should_stop:
                    self._pass(part if greedy else None)
        except Stopped:
            pass
        except KeyboardInterrupt:
            run.clock.interrupted = True
        return self._outcome()

    def _pass(self, part: float | None) -> None:
        """Solve every piece, in this part of the time that is left; or each as long as it takes."""
        run, pieces, waves = self.run, self.pieces, self.pieces.packing.wave
        seeds, workers = run.seed.spawn(len(waves)), run.executor.workers
        calls = run.settings.max_calls and run.settings.max_calls // len(waves)
        settings = replace(run.settings, start=None, answers=None, bound=False, max_calls=calls)
        patience = Clock(run.clock.deadline + _GRACE)
        for wave in range(pieces.packing.depth):
            ready = np.flatnonzero(waves == wave).tolist()
            sizes = np.array([len(pieces.members[piece]) for piece in ready])
            later = sizes[::-1].cumsum()[::-1]
            shares = sizes / (later + later[0] * (1 / part - 1)) if part else np.ones(len(ready))
            tasks = [
                _Task(pieces.build(piece), settings, seeds[piece], float(share), workers)
                for piece, share in zip(ready, shares, strict=True)
            ]
            seconds = sum(task.seconds for task in tasks)
            for index, outcome in run.executor.completed(_solve_piece, tasks, seconds, patience):
                self._take(ready[index], outcome)
            self.failed = next((piece for piece in ready if not self.best[piece].accepted), None)
            if self.failed is not None:
                return

    def _take(self, piece: int, outcome: Outcome) -> None:
        self.log.append((piece, outcome))
        if piece not in self.best or _rank(outcome) < _rank(self.best[piece]):
            self.best[piece] = outcome
            if outcome.candidate is not None and outcome.candidate.spins is not None:
                self.pieces.take(piece, outcome.candidate.spins)
            if self._complete and all(part.accepted for part in self.best.values()):
                self.run.offer(self.pieces.spins()[np.newaxis], 0, _finder(self.best.values()))
        self.run.stage = f"{len(self.best):,} of {len(self.pieces.members):,} pieces"
        self.run.count_reads(outcome.reads)

    @property
    def _complete(self) -> bool:
        return len(self.best) == len(self.pieces.members)

    def _outcome(self) -> Outcome:
        """The pieces' tallies as one. A piece that had to be cut again counts as its own pieces."""
        parts = [self.best[piece] for piece in sorted(self.best)]
        self.run.proved = self._complete and all(part.proved for part in parts)
        pieces, whole = self.pieces, Outcome.of(self.run)
        depths = np.ones(pieces.packing.depth, np.int64)
        np.maximum.at(depths, pieces.packing.wave[sorted(self.best)], [it.depth for it in parts])
        log = sorted(self.log, key=lambda entry: entry[0])
        if not whole.accepted and self.failed is not None and self.best[self.failed].candidate:
            last = replace(pieces.check(self.failed), found_by="sampler")
            whole = replace(whole, candidate=last, answers=(last,) * last.verdict.accepted)
        return replace(
            whole,
            successes=sum(part.successes for part in parts),
            rounds=tuple(entry for _, part in log for entry in part.rounds),
            pieces=len(pieces.members) + sum(part.pieces - 1 for part in parts),
            calls=sum(part.calls for _, part in log),
            depth=int(depths.sum()),
            device=DeviceReport.merged(part.device for part in parts),
        )


def _finder(parts: Iterable[Outcome]) -> FoundBy:
    """What solved the hardest piece."""
    finders = {part.candidate.found_by for part in parts if part.candidate}
    order: tuple[FoundBy, ...] = "sampler", "highs", "enumeration"
    return next((finder for finder in order if finder in finders), "presolve")


def _rank(outcome: Outcome) -> tuple[bool, Cost]:
    return not outcome.accepted, outcome.candidate.verdict.cost if outcome.candidate else ()
