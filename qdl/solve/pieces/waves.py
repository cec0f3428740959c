"""Solving a model that is too large for one annealer: piece by piece, wave after wave."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.executors import SERIAL, Executor
from qdl.solve.pieces.chip import embed_or_cut
from qdl.solve.pieces.cut import Pieces
from qdl.solve.pieces.horn import HornPieces
from qdl.solve.result import DeviceReport
from qdl.solve.run import Progress
from qdl.solve.samplers.ocean import estimate_seconds
from qdl.solve.settings import Settings
from qdl.solve.whole import Attempt, attempt

_USUAL_READS = 10  # what `adaptive` spends on Horn clauses, to estimate the work


@dataclass(frozen=True, eq=False)
class _Task:
    model: Model
    settings: Settings
    seed: np.random.SeedSequence

    @property
    def seconds(self) -> float:
        settings = self.settings
        early = isinstance(self.model, HornModel) and settings.strategy == "adaptive"
        reads = min(settings.reads, _USUAL_READS) if early else settings.reads
        return estimate_seconds(self.model.ising, reads, settings.sweeps)


def attempt_in_pieces(
    model: Model,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor = SERIAL,
    progress: Progress | None = None,
) -> Attempt:
    """Solve a model whole if it is within `settings.max_spins` and the chip, or else in pieces."""
    if settings.max_spins is not None and model.ising.size > settings.max_spins:
        return _run_waves(_cut(model, settings.max_spins), settings, seed, executor, progress)
    if settings.chip and not settings.embedding and model.ising.size:
        if progress:
            progress(f"embedding on {settings.chip.name}")
        fitted = embed_or_cut(model, settings.chip, _cut, seed, settings.time_limit, executor)
        if isinstance(fitted, Pieces):
            return _run_waves(fitted, settings, seed, executor, progress)
        settings = replace(settings, embedding=fitted)
    return attempt(model, settings, seed, executor, progress)


def _cut(model: Model, limit: int) -> Pieces:
    if isinstance(model, HornModel):
        return HornPieces(model, limit)
    from qdl.encode.completion import CompletionModel
    from qdl.solve.pieces.independent import IndependentParts

    assert isinstance(model, CompletionModel)
    return IndependentParts(model, limit)


def _solve_piece(task: _Task) -> Attempt:
    outcome = attempt_in_pieces(task.model, task.settings, task.seed)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome


def _run_waves(
    pieces: Pieces,
    settings: Settings,
    seed: np.random.SeedSequence,
    executor: Executor,
    progress: Progress | None,
) -> Attempt:
    waves = pieces.packing.wave
    seeds = seed.spawn(len(waves))
    if not isinstance(settings.sampler, str):
        executor = SERIAL  # a sampler object may hold state, or a connection
    done: dict[int, Attempt] = {}
    try:
        for wave in range(pieces.packing.depth):
            ready = np.flatnonzero(waves == wave).tolist()
            tasks = [_Task(pieces.build(piece), settings, seeds[piece]) for piece in ready]
            seconds = sum(task.seconds for task in tasks)
            for index, outcome in executor.completed(_solve_piece, tasks, seconds):
                done[ready[index]] = outcome
                if outcome.candidate is not None:
                    pieces.take(ready[index], outcome.candidate.spins)
                if progress:
                    reads = sum(part.reads for part in done.values())
                    progress(f"{len(done):,} of {len(waves):,} pieces, {reads:,} reads")
            if failed := [piece for piece in ready if not done[piece].accepted]:
                return replace(_join(pieces, done), candidate=pieces.check(failed[0]))
    except KeyboardInterrupt:
        return replace(_join(pieces, done), interrupted=True)
    return replace(_join(pieces, done), candidate=pieces.check())


def _join(pieces: Pieces, done: dict[int, Attempt]) -> Attempt:
    """The pieces' tallies as one. A piece that had to be cut again counts as its own pieces."""
    parts = [done[piece] for piece in sorted(done)]
    depths = np.ones(pieces.packing.depth, np.int64)
    np.maximum.at(depths, pieces.packing.wave[sorted(done)], [part.depth for part in parts])
    return Attempt(
        proved=len(parts) == len(pieces.members) and all(part.proved for part in parts),
        reads=sum(part.reads for part in parts),
        successes=sum(part.successes for part in parts),
        rounds=tuple(entry for part in parts for entry in part.rounds),
        pieces=len(pieces.members) + sum(part.pieces - 1 for part in parts),
        depth=int(depths.sum()),
        device=DeviceReport.merged(part.device for part in parts),
    )
