"""Checking reads that were drawn elsewhere."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, Spins
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.solve.outcome import Outcome
from qdl.solve.result import Result
from qdl.solve.run import Run
from qdl.solve.settings import Settings


def decode_reads(model: Model, reads: Spins, occurrences: Ints) -> Result:
    """The best answer among the reads, or for Horn clauses the meet of the closed ones."""
    total = int(occurrences.sum())
    run = Run(model, Settings(), np.random.SeedSequence(0), used=total)
    order = np.argsort(model.ising.energies(reads), kind="stable")
    run.offer(reads[order], occurrences[order])
    if run.best is None and isinstance(model, HornModel):
        closed = [true for true in model.truth(reads) if model.ground.clauses.closed(true)]
        if len(closed) > 1:
            run.offer(model.spins(np.logical_and.reduce(closed))[np.newaxis], occurrences=0)
    return Outcome.of(run).result(model)
