"""The `adaptive` strategy for Horn clauses: meets of closed reads, and re-weighting."""

from __future__ import annotations

import numpy as np

from qdl.encode.gates import ancillas, hamiltonian
from qdl.encode.horn import HornModel
from qdl.ground.clauses import NONE
from qdl.solve.sampling import Run


def meet_and_reweight(model: HornModel, run: Run) -> None:
    clauses = model.ground.clauses
    alive = np.ones(clauses.atom_count, bool)
    weights = np.full(len(clauses), 0.5)
    while not run.finished:
        inside = clauses.inside(alive)
        left = clauses.restrict(alive)
        chosen = (model.weights if len(run.rounds) < 10 else weights)[inside]
        ising = hamiltonian(left, chosen, model.gates)
        extra = ancillas(clauses)[inside]
        reads = run.sample(ising, 1, np.concatenate([np.flatnonzero(alive), extra[extra != NONE]]))
        true = np.zeros(len(alive), bool)
        true[alive] = reads[0, : left.atom_count] > 0
        violated = clauses.violated(true)
        weights[violated] *= 2
        dropped = 0 if violated.any() else int(alive.sum() - true.sum())
        if not violated.any():
            alive = true
        run.offer(model.spins(true)[np.newaxis])
        run.record(ising.size, 1, int(violated.sum()), dropped)
