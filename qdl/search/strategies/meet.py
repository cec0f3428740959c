"""The `adaptive` strategy for Horn clauses: rounds that meet closed reads and re-weigh gates."""

from __future__ import annotations

from dataclasses import dataclass
from math import isqrt

import numpy as np

from qdl.arrays import Bools
from qdl.choices import READS
from qdl.encode.gates import ancillas, hamiltonian
from qdl.encode.horn import HornModel
from qdl.ground.clauses import NONE
from qdl.search.result import Round
from qdl.search.run import Run
from qdl.search.strategies.reweighting import Strong, Weak, Weighting

_PATIENCE = 6  # strong rounds without progress, before weak ones take over
_STRONG_SHARE = 8  # after that, one round in this many is still strong


def meet_and_reweight(model: HornModel, run: Run) -> None:
    strong_then_weak(Rounds(model, run))


def strong_then_weak(rounds: Rounds) -> None:
    """Begin at the compiled weights, and weaken them once they stop making progress."""
    model, run = rounds.model, rounds.run
    strong, weak = Strong(model.weights), Weak(model.ground.clauses)
    fewest, stalled = np.inf, 0
    while not run.finished and stalled < _PATIENCE and run.used <= run.budget // 5:
        played = rounds.play(strong)
        stalled = 0 if played.dropped or played.violations < fewest else stalled + 1
        fewest = min(fewest, played.violations)
    while not run.finished:
        rounds.play(weak if (len(run.rounds) + 1) % _STRONG_SHARE else strong)


@dataclass
class Rounds:
    """Plays rounds on the atoms that no sampled model has shown to be false."""

    model: HornModel
    run: Run

    def __post_init__(self) -> None:
        self.open: Bools = np.ones(self.model.ground.atom_count, bool)

    def play(self, weighting: Weighting) -> Round:
        """Sample once, offer the reads and their meet to the checker, and log the round."""
        model, clauses = self.model, self.model.ground.clauses
        inside = clauses.inside(self.open)
        ising = hamiltonian(clauses.restrict(self.open), weighting.weights()[inside], model.gates)
        gate_spins = ancillas(clauses)[inside]
        labels = np.concatenate([np.flatnonzero(self.open), gate_spins[gate_spins != NONE]])
        # A larger budget buys both more rounds, for depth, and more reads in each, against noise.
        reads = self.run.sample(ising, max(isqrt(self.run.budget // READS), 1), labels)

        truth = np.zeros((len(reads), clauses.atom_count), bool)
        truth[:, self.open] = reads[:, : self.open.sum()] > 0
        self.run.offer(np.stack([model.spins(true) for true in truth]))
        violations = np.array([model.ground.violations(true) for true in truth])
        dropped = 0
        if violations.all():
            weighting.violated(clauses.violated(truth[0]))
        else:
            dropped = self.meet(truth[violations == 0])
            if not dropped:
                weighting.trapped()
        self.run.record(ising.size, len(reads), int(violations.min()), dropped)
        return self.run.rounds[-1]

    def meet(self, models: Bools) -> int:
        """Drop the atoms that are false in any of these models, and return how many there were."""
        # Every model contains the least model, and a meet of models is a model.
        before, self.open = self.open, np.asarray(models.all(axis=0))
        self.run.offer(self.model.spins(self.open)[np.newaxis], occurrences=0)
        return int(before.sum() - self.open.sum())
