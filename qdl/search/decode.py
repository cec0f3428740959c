"""Checking reads that were drawn elsewhere."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, Spins
from qdl.encode.completion import CompletionModel
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.formats.samples import Samples
from qdl.search.outcome import Outcome
from qdl.search.result import Result
from qdl.search.run import Run
from qdl.search.settings import Settings


def decode_samples(model: Model, samples: Samples) -> Result:
    """The best answer among the samples, or for Horn clauses the meet of the closed ones."""
    values, occurrences = samples.values, samples.occurrences
    run = Run(model, Settings(), np.random.SeedSequence(0), used=int(occurrences.sum()))
    if samples.of_spins:
        _offer_reads(run, values, occurrences)
    elif isinstance(model, HornModel):
        _offer_reads(run, np.stack([model.spins(atoms > 0) for atoms in values]), occurrences)
    else:
        _offer_choices(run, values > 0, occurrences)
    return Outcome.of(run).result(model)


def _offer_reads(run: Run, reads: Spins, occurrences: Ints) -> None:
    model = run.model
    order = np.argsort(model.energies(reads), kind="stable")
    run.offer(reads[order], occurrences[order], "given")
    if run.best is None and isinstance(model, HornModel):
        closed = [true for true in model.truth(reads) if model.ground.clauses.closed(true)]
        if len(closed) > 1:
            run.offer(model.spins(np.logical_and.reduce(closed))[np.newaxis], 0, "given")


def _offer_choices(run: Run, choices: Bools, occurrences: Ints) -> None:
    assert isinstance(run.model, CompletionModel)
    evaluator = run.model.evaluator
    values = evaluator.nodes(choices)
    costs = evaluator.costs(values)
    violations = (evaluator.row_violations(values), evaluator.group_violations(values))
    broken = np.count_nonzero(np.hstack(violations), axis=1)
    for row in np.lexsort([*costs.T[::-1], broken]):
        cost = None if broken[row] else costs[row]
        run.offer_choices("given", choices[row], cost, int(occurrences[row]))
        if broken[row]:
            break
